//! Terms as trees, with the abbreviations that the checker knows.

use crate::Reader;
use crate::tree::{Tree, leaf, list, pattern, tree};
use hoarstone_check::tables::*;
use hoarstone_format::*;

/// Each abbreviation: what is found, and what is written for it. They apply from the leaves upwards.
pub const RULES: [(&str, &str); 25] = [
    ("(not (= ?a ?b))", "(!= ?a ?b)"),
    ("(if (<= ?a ?b) ?a ?b)", "(min (, ?a ?b))"),
    ("(if (<= ?b ?a) ?a ?b)", "(max (, ?a ?b))"),
    ("(if (<= 0 ?a) ?a (- 0 ?a))", "(abs ?a)"),
    ("(and (!= ?a null) (<= (_._ ?a $birth) $count))", "(allocated ?a)"),
    ("(and (< (old $count) (_._ ?a $birth)) (<= (_._ ?a $birth) $count))", "(fresh ?a)"),
    ("(= (_._ ?a $class) ?b)", "(has ?a (_.._ ?b ?b))"),
    ("(and (<= ?b (_._ ?a $class)) (<= (_._ ?a $class) ?c))", "(has ?a (_.._ ?b ?c))"),
    ("(or (has ?a ?b) (has ?a ?c))", "(has ?a (_|_ ?b ?c))"),
    ("(and (!= ?a null) (has ?a ?b))", "(is ?a ?b)"),
    ("(or (= ?a null) (has ?a ?b))", "(or (= ?a null) (is ?a ?b))"),
    ("(forall (: ?a object) (==> (is ?a ?b) ?c))", "(forall (: ?a ?b) ?c)"),
    ("(forall ?a (forall ?b ?c))", "(forall (, ?a ?b) ?c)"),
    ("(seq/prepend ?a seq/[])", "([_] ?a)"),
    ("(seq/prepend ?a ([_] ?b))", "([_] (, ?a ?b))"),
    ("(seq/prepend ?a ?b)", "(seq/+ ([_] ?a) ?b)"),
    ("(set/insert {} ?a)", "({_} ?a)"),
    ("(set/insert ({_} ?a) ?b)", "({_} (, ?a ?b))"),
    ("(set/insert ?a ?b)", "(set/+ ?a ({_} ?b))"),
    ("(multiset/insert ?a ?b)", "(multiset/+ ?a (multiset{_} ?b))"),
    ("(contains (_.keys ?a) ?b)", "(in ?b ?a)"),
    ("(contains ?a ?b)", "(in ?b ?a)"),
    ("(filter ?a ?b)", "(call $filter (, ?a ?b))"),
    ("(repeat ?a ?b)", "(call $repeat (, ?a ?b))"),
    ("(:= ?a (seq/_[_:=_] ?a ?b ?c))", "(:= (seq/_[_] ?a ?b) ?c)"),
];

/// The name of the variable of the quantifier that lies within this many others.
pub fn bound_name(level: u32, sort: Sort) -> Tree {
    leaf(&format!("{}{}", if sort == Sort::OBJECT { 'o' } else { 'i' }, level.strict_add(1)))
}

impl Reader<'_> {
    /// The tree with this head and these parts, abbreviated.
    pub fn fold(&self, head: &str, parts: impl IntoIterator<Item = Tree>) -> Tree {
        let whole = tree(head, parts);
        for (found, written) in &self.rules {
            let mut holes = [None, None, None];
            if whole.fits(found, &mut holes) {
                return self.filled(written, &Vec::from_iter(holes.iter().flatten()));
            }
        }
        match whole.view() {
            ("is", [object, numbers]) if let Some(class) = self.class_names.get(numbers) => {
                tree("is", [object.clone(), class.clone()])
            }
            _ => whole,
        }
    }

    pub fn fill(&self, text: &str, values: &[&Tree]) -> Tree {
        self.filled(&pattern(text), values)
    }

    fn filled(&self, pattern: &Tree, values: &[&Tree]) -> Tree {
        let parts = pattern.parts().iter().map(|part| self.filled(part, values));
        pattern.hole().map_or_else(|| self.fold(pattern.head(), parts), |hole| values[hole].clone())
    }

    /// `bound` quantifiers and `depth` operators lie around the term.
    pub fn term(&mut self, term: TermId, bound: u32, depth: usize) -> Check<Tree> {
        crate::shallow(depth).and(self.work.spend(depth))?;
        let node = &self.program.terms[term];
        let inner = bound.strict_add(matches!(node, Term::Quantified(..)).into());
        let parts = node.operands().iter().map(|&it| self.term(it, inner, depth.strict_add(1)));
        let parts: Vec<_> = parts.collect::<Check<_>>()?;
        Ok(match *node {
            Term::Variable(variable) => {
                let own = self.variable(variable);
                self.renamed.get(&own).cloned().unwrap_or_else(|| self.shown(variable))
            }
            Term::Bound(index, sort) => bound_name(bound.strict_sub(index).strict_sub(1), sort),
            Term::Number(number) => leaf(&self.certificate.numbers[number.index()]),
            Term::Boolean(value) => leaf(&value.to_string()),
            Term::Null => leaf("null"),
            Term::Not(_) => self.fold("not", parts),
            Term::Binary(Operator::Read, _) => self.read(&parts[0], &parts[1]),
            Term::Binary(operator, _) => {
                let symbols = ["and", "or", "==>", "=", "<", "<=", "+", "-", "*", "div", "mod"];
                self.fold(symbols[operator as usize], parts)
            }
            Term::Conditional(_) => self.fold("if", parts),
            Term::Store(_) => tree("_[_:=_]", parts),
            Term::Apply(function, _) => {
                let (wrap, parts) = self.hoisted(parts);
                wrap(self.application(function, parts)?)
            }
            Term::Quantified(quantifier, sort, _) => {
                let variable = tree(":", [bound_name(bound, sort), self.type_of(sort, None, 0)?]);
                let keyword = ["forall", "exists", "lambda", "choose"][quantifier as usize];
                self.fold(keyword, [variable, parts[0].clone()])
            }
            Term::Witness(_) => unreachable!("a witness may stand only in a logic step"),
        })
    }

    /// Whether a value is the same on entry and on exit.
    pub fn is_timeless(&self, value: &Tree) -> bool {
        match value.view() {
            ("old", [_]) => true,
            // These read the state without naming it.
            ("call" | "allocated" | "fresh" | "is" | "has" | "_[..]", [_, ..]) => {
                self.changing.is_empty()
            }
            (word, parts) => {
                !self.changing.contains(word) && parts.iter().all(|it| self.is_timeless(it))
            }
        }
    }

    /// Moves `old` out of the operands, if that changes none of the others.
    fn hoisted(&self, parts: Vec<Tree>) -> (fn(Tree) -> Tree, Vec<Tree>) {
        if parts.iter().any(|it| it.without("old") != it)
            && parts.iter().all(|it| self.is_timeless(it))
        {
            return (
                |whole| tree("old", [whole]),
                parts.iter().map(|it| it.without("old").clone()).collect(),
            );
        }
        (|whole| whole, parts)
    }

    /// `array[subscript]`, or `subscript.field`.
    pub fn read(&self, array: &Tree, subscript: &Tree) -> Tree {
        let (wrap, parts) = self.hoisted(vec![array.clone(), subscript.clone()]);
        let (array, subscript) = (&parts[0], parts[1].clone());
        wrap(match (array.view(), array.without("old").view()) {
            (("*._", [field]), _) if Some(field) == self.elements.as_ref() => {
                tree("_[..]", [subscript])
            }
            (("*._", [field]), _) => tree("_._", [subscript, field.clone()]),
            (_, ("*._", [field])) => tree("_._", [subscript, tree("old", [field.clone()])]),
            _ => tree("_[_]", [array.clone(), subscript]),
        })
    }

    /// The globals and fields that a function takes are left out where they are passed as themselves.
    fn application(&mut self, id: FunctionId, arguments: Vec<Tree>) -> Check<Tree> {
        if let Some(head) = self.standard(id)? {
            return Ok(self.fold(head, arguments));
        }
        let function = &self.certificate.functions[id.index()];
        let name = |id: FunctionId| self.word(&self.certificate.functions[id.index()].name);
        let (own, tested) = (name(id), self.tested_by(function).map(name));
        let role = self.program.terms.role(id);
        let of = role.and_then(|it| if let Role::Selector(of, _) = it { Some(of) } else { None });
        let head = of.map(|of| (self.siblings(of).len(), name(of)));
        let sorts = domain(self.program.terms, id).chain([function.result]);
        if role.is_some() || tested.is_some() {
            self.datatypes.extend(sorts.filter_map(Sort::as_datatype));
        }
        Ok(match (role, tested, head) {
            (_, Some(constructor), _) => tree("is", [arguments[0].clone(), constructor]),
            (_, _, Some((1, _))) => tree("only/_._", [arguments[0].clone(), own]),
            (_, _, Some((_, of))) => tree("part/_._", [arguments[0].clone(), own, of]),
            (Some(_), ..) => tree("call", [own, list(arguments)]),
            (None, ..) => {
                self.functions.insert(id);
                let shown = function.parameters.iter().zip(arguments).filter_map(
                    |(&parameter, argument)| {
                        let own = self.variable(parameter);
                        let is_local =
                            self.certificate.variables[parameter.index()].kind == Kind::Local;
                        if is_local {
                            Some(argument)
                        } else {
                            (argument != own).then(|| tree(":=", [own, argument]))
                        }
                    },
                );
                tree("call", [own, list(shown.collect())])
            }
        })
    }

    /// The constructors of the datatype that this one builds.
    pub fn siblings(&self, constructor: FunctionId) -> &[Constructor] {
        let datatype = self.certificate.functions[constructor.index()].result.as_datatype();
        datatype.map_or(&[], |at| &self.certificate.datatypes()[at].constructors)
    }

    /// The `C` of a function `f(t) := t = C(s₁(t), …)`.
    fn tested_by(&self, function: &Function) -> Option<FunctionId> {
        let terms = self.program.terms;
        let [value, _] = terms.binary(Operator::Equal, function.body)?;
        let is_parameter =
            matches!(function.parameters[..], [x] if terms[value] == Term::Variable(x));
        let mut constructors =
            self.certificate.datatypes()[terms.sort(value).as_datatype()?].constructors.iter();
        let is_case =
            |it: &&Constructor| terms.is_case(Literal::new(function.body, true), value, it);
        Some(constructors.find(is_case).filter(|_| is_parameter)?.function)
    }
}
