//! Well-formedness and sorts of variables, numbers and terms.

use crate::limits::{Limit, Work};
use crate::rejection::{Check, Locate, Place, Rejection, require};
use crate::{datatypes, extent::Extent, functions, walk::Walker};
use hoarstone_format::*;
use num_bigint::BigInt;
use std::ops::Index;

/// The most restricted place in which a term may stand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Program,
    /// Has a quantifier, a ghost variable, or a comparison of or choice between whole arrays.
    Assertion,
    /// Has a witness.
    Proof,
}

/// What holds of a term and all its subterms, those within witnesses too.
#[derive(Clone, Copy)]
pub struct Summary {
    pub sort: Sort,
    pub level: Level,
    /// How many enclosing quantifiers it refers to.
    pub loose: u32,
    /// The functions that it applies lie below this index.
    pub functions: u32,
}

/// The tables of a certificate, known to be well formed.
pub struct Terms<'a> {
    pub certificate: &'a Certificate,
    numbers: Vec<BigInt>,
    summaries: Vec<Summary>,
    extents: Vec<Extent>,
    /// Each term as a literal whose term is no `not`.
    literals: Vec<Literal>,
    /// What each function is to a datatype, if anything.
    roles: Vec<Option<datatypes::Role>>,
}

impl<'a> Terms<'a> {
    pub fn new(certificate: &'a Certificate, work: &Work) -> Result<Terms<'a>, Rejection> {
        let this = Variable { name: "this".into(), sort: Sort::OBJECT, kind: Kind::Local };
        require(certificate.variables.first() == Some(&this), "must be the local object `this`")
            .at(Place::Variable(0))?;
        let ghosts = certificate.additions.as_ref().map_or(&[][..], |it| &it.ghosts);
        // A call fails on `null`, so its receiver is real.
        let listed = ghosts.is_sorted_by(|a, b| a < b)
            && ghosts.iter().all(|x| (1..certificate.variables.len()).contains(&x.index()));
        require(listed, "the ghosts must be variables other than `this`, in ascending order")
            .at(Place::Certificate)?;
        crate::classes::check(certificate).at(Place::Certificate)?;
        let (numbers, summaries, extents, literals, roles) = Default::default();
        let mut terms = Terms { certificate, numbers, summaries, extents, literals, roles };
        for (index, variable) in certificate.variables.iter().enumerate().skip(1) {
            terms.check_variable(variable).at(Place::Variable(index))?;
        }
        let (summarised, (extents, literals)) = rayon::join(
            || terms.summarise_all(),
            || (Extent::of_each(&certificate.terms), literals_of(&certificate.terms)),
        );
        let terms = summarised.and(Ok(Terms { extents, literals, ..terms }))?;
        let mut walker = Walker::new(&terms, work);
        for (index, term) in certificate.terms.iter().enumerate() {
            if matches!(term, Term::Quantified(..)) && terms.summaries[index].loose == 0 {
                walker.check_bound_sorts(TermId::at(index)).at(Place::Term(index))?;
            }
        }
        functions::check_definitions(&mut walker)?;
        let roles = datatypes::check(&mut walker)?;
        Ok(Terms { roles, ..terms })
    }

    fn check_variable(&self, variable: &Variable) -> Check {
        check_name(&variable.name)?;
        let first_subscript = self.check_sort(variable.sort)?.as_array().map(|(first, _)| first);
        let owned = variable.kind != Kind::Field || first_subscript == Some(Sort::OBJECT);
        require(owned, "a field's first subscript must be an object")
    }

    fn check_sort(&self, sort: Sort) -> Check<Sort> {
        if let Some((subscript, value)) = sort.as_array() {
            return self.check_sort(subscript).and(self.check_sort(value)).and(Ok(sort));
        }
        let declared = sort.as_datatype().is_none_or(|at| at < self.certificate.datatypes().len());
        require(sort.is_basic() && declared, "no such sort").and(Ok(sort))
    }

    fn summarise_all(&mut self) -> Result<(), Rejection> {
        for (index, text) in self.certificate.numbers.iter().enumerate() {
            self.numbers.push(parse_number(text).at(Place::Number(index))?);
        }
        self.summaries.reserve(self.certificate.terms.len());
        for (index, term) in self.certificate.terms.iter().enumerate() {
            self.summaries.push(self.summarise(term).at(Place::Term(index))?);
        }
        Ok(())
    }

    fn summarise(&self, term: &Term) -> Check<Summary> {
        let mut own = Summary { sort: Sort::BOOL, level: Level::Program, loose: 0, functions: 0 };
        for operand in term.operands() {
            let operand =
                self.summaries.get(operand.index()).ok_or("an operand must be earlier")?;
            own.level = own.level.max(operand.level);
            own.loose = own.loose.max(operand.loose);
            own.functions = own.functions.max(operand.functions);
        }
        own.sort = self.sort_of(term)?;
        own.level = own.level.max(self.level_of(term));
        match *term {
            Term::Bound(at, _) => own.loose = at.checked_add(1).ok_or("no such quantifier")?,
            Term::Quantified(..) => own.loose = own.loose.saturating_sub(1),
            Term::Apply(f, _) => own.functions = own.functions.max(f.0.strict_add(1)),
            Term::Witness(_) => require(own.loose == 0, "a witness's formula must be closed")?,
            _ => {}
        }
        Ok(own)
    }

    fn level_of(&self, term: &Term) -> Level {
        match *term {
            Term::Witness(_) => Level::Proof,
            Term::Quantified(..) => Level::Assertion,
            Term::Apply(..) | Term::Store(_) if self.certificate.version() == 1 => Level::Assertion,
            Term::Variable(variable) if self.certificate.is_ghost(variable) => Level::Assertion,
            Term::Binary(Operator::Equal, [_, side]) | Term::Conditional([_, _, side])
                if !self.sort(side).is_basic() =>
            {
                Level::Assertion
            }
            _ => Level::Program,
        }
    }

    fn sort_of(&self, term: &Term) -> Check<Sort> {
        use {Operator::*, Quantifier::*};
        let (int, bool) = (Sort::INT, Sort::BOOL);
        let typed = |operands: &[Sort], result: Sort| {
            let found = term.operands().iter().map(|&operand| self.sort(operand));
            require(found.eq(operands.iter().copied()), "an operand has the wrong sort")?;
            Ok(result)
        };
        let array = |array| self.sort(array).as_array().ok_or("only an array has subscripts");
        match *term {
            Term::Variable(variable) => Ok(self.variable(variable)?.sort),
            Term::Bound(_, sort) => self.check_sort(sort),
            Term::Number(number) => self.number(number).and(Ok(int)),
            Term::Boolean(_) => Ok(bool),
            Term::Null => Ok(Sort::OBJECT),
            Term::Not(_) => typed(&[bool], bool),
            Term::Binary(And | Or | Implies, _) => typed(&[bool, bool], bool),
            Term::Binary(Equal, [left, _]) => typed(&[self.sort(left); 2], bool),
            Term::Binary(Less | AtMost, _) => typed(&[int, int], bool),
            Term::Binary(Add | Subtract | Multiply | Div | Mod, _) => typed(&[int, int], int),
            Term::Binary(Read, [a, _]) => typed(&[self.sort(a), array(a)?.0], array(a)?.1),
            Term::Store([a, _, _]) => {
                typed(&[self.sort(a), array(a)?.0, array(a)?.1], self.sort(a))
            }
            Term::Conditional([_, a, _]) => {
                typed(&[bool, self.sort(a), self.sort(a)], self.sort(a))
            }
            Term::Apply(function, ref arguments) => {
                let functions = &self.certificate.functions;
                let function = functions.get(function.index()).ok_or("no such function")?;
                self.check_values(&function.parameters, arguments)?;
                self.check_sort(function.result)
            }
            Term::Quantified(quantifier, sort, body) => {
                match (quantifier, self.check_sort(sort)?) {
                    (Forall | Exists, _) => typed(&[bool], bool),
                    _ if self.certificate.version() == 1 => Err("this needs format 2".into()),
                    (Choice, sort) => typed(&[bool], sort),
                    (Lambda, sort) => Ok(Sort::array(sort, self.sort(body)).ok_or("no such sort")?),
                }
            }
            Term::Witness(formula) => match self[formula] {
                Term::Quantified(Forall | Exists, sort, _) => Ok(sort),
                _ => Err("a witness must be of a quantified formula".into()),
            },
        }
    }

    /// Checks that each variable is given one term, of its own sort.
    pub fn check_values(&self, variables: &[VariableId], values: &[TermId]) -> Check {
        require(variables.len() == values.len(), "the number of arguments is wrong")?;
        for (&variable, &value) in variables.iter().zip(values) {
            let same = self.variable(variable)?.sort == self.sort(value);
            require(same, "a value must have the sort of its variable")?;
        }
        Ok(())
    }

    /// Checks that the term exists, is closed and may stand at this level, and gives its sort.
    pub fn closed(&self, term: TermId, level: Level) -> Check<Sort> {
        let summary = self.summaries.get(term.index()).ok_or("no such term")?;
        require(summary.loose == 0, "a bound variable stands outside its quantifier")?;
        let misplaced = match level {
            Level::Program => "real code may hold no ghost, quantifier, witness or test of arrays",
            _ => "a witness may stand only in a logic step",
        };
        require(summary.level <= level, misplaced)?;
        Ok(summary.sort)
    }

    pub fn formula(&self, term: TermId, level: Level) -> Check {
        require(self.closed(term, level)? == Sort::BOOL, "a formula must be Boolean")
    }

    /// The same literal, with every leading `not` moved into its sign.
    #[inline]
    pub fn peeled(&self, literal: Literal) -> Check<Literal> {
        let &peeled = self.literals.get(literal.term().index()).ok_or("no such term")?;
        Ok(if literal.is_positive() { peeled } else { !peeled })
    }

    pub fn variable(&self, variable: VariableId) -> Check<&'a Variable> {
        Ok(self.certificate.variables.get(variable.index()).ok_or("no such variable")?)
    }

    pub fn number(&self, number: NumberId) -> Check<&BigInt> {
        Ok(self.numbers.get(number.index()).ok_or("no such number")?)
    }

    pub fn role(&self, function: FunctionId) -> Option<datatypes::Role> {
        *self.roles.get(function.index())?
    }

    pub fn summary(&self, term: TermId) -> &Summary {
        &self.summaries[term.index()]
    }

    pub fn extent(&self, term: TermId) -> Extent {
        self.extents[term.index()]
    }

    pub fn sort(&self, term: TermId) -> Sort {
        self.summary(term).sort
    }

    pub(crate) fn len(&self) -> usize {
        self.summaries.len()
    }

    pub fn binary(&self, operator: Operator, term: TermId) -> Option<[TermId; 2]> {
        match self[term] {
            Term::Binary(found, operands) if found == operator => Some(operands),
            _ => None,
        }
    }

    /// Whether the terms are these nodes, in order.
    pub fn are(&self, terms: &[TermId], nodes: impl ExactSizeIterator<Item = Term>) -> bool {
        terms.len() == nodes.len() && terms.iter().zip(nodes).all(|(&t, node)| self[t] == node)
    }

    pub fn is_zero(&self, term: TermId) -> bool {
        matches!(self[term], Term::Number(number) if self.numbers[number.index()] == BigInt::ZERO)
    }

    /// The `s` of `s ≠ null`.
    pub fn non_null(&self, term: TermId) -> Option<TermId> {
        let Term::Not(equation) = self[term] else { return None };
        let [object, null] = self.binary(Operator::Equal, equation)?;
        (self[null] == Term::Null).then_some(object)
    }

    /// Splits `a[t̄]` into `a` and `t̄`; any other term has no subscripts.
    pub fn element(&self, mut term: TermId) -> (TermId, Vec<TermId>) {
        let mut subscripts = Vec::new();
        while let Some([array, subscript]) = self.binary(Operator::Read, term) {
            subscripts.insert(0, subscript);
            term = array;
        }
        (term, subscripts)
    }

    /// The variables that these terms are, which must be distinct, in ascending order.
    pub fn distinct_variables(&self, terms: &[TermId]) -> Check<Vec<VariableId>> {
        let variable = |term: &TermId| match self.certificate.terms.get(term.index()) {
            Some(&Term::Variable(variable)) => Ok(variable),
            _ => Err("only a variable can be bound or frozen"),
        };
        distinct(terms.iter().map(variable).collect::<Result<_, _>>()?)
    }
}

impl Index<TermId> for Terms<'_> {
    type Output = Term;

    fn index(&self, term: TermId) -> &Term {
        &self.certificate.terms[term.index()]
    }
}

fn literals_of(terms: &[Term]) -> Vec<Literal> {
    let mut literals = Vec::<Literal>::with_capacity(terms.len());
    for (index, term) in terms.iter().enumerate() {
        literals.push(match *term {
            Term::Not(formula) if formula.index() < index => !literals[formula.index()],
            _ => Literal::new(TermId::at(index), true),
        });
    }
    literals
}

/// The variables, which must be distinct, in ascending order.
pub fn distinct(mut variables: Vec<VariableId>) -> Check<Vec<VariableId>> {
    variables.sort_unstable();
    require(variables.is_sorted_by(|a, b| a < b), "the variables must be distinct")?;
    Ok(variables)
}

/// Names that could be mistaken for notation would let the printed statement mislead.
pub fn check_name(name: &str) -> Check {
    const KEYWORDS: [&str; 25] = [
        "true", "false", "null", "this", "forall", "exists", "if", "then", "else", "fi", "and",
        "or", "not", "div", "mod", "skip", "begin", "end", "local", "while", "do", "od", "int",
        "bool", "object",
    ];
    let plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && name.starts_with(|first: char| !first.is_ascii_digit());
    require(plain && !KEYWORDS.contains(&name), "a name must be a plain identifier")
}

fn parse_number(text: &str) -> Check<BigInt> {
    Limit::Digits.admit(text.len())?;
    let number = text.parse().ok().filter(|number: &BigInt| number.to_string() == text);
    Ok(number.ok_or("a number must be in plain decimal")?)
}
