//! Datatypes, collections and class invariants, which the core program knows only as functions.

use super::{Form, Level, Obstacle, Printer};
use hoarstone_format::{FunctionId, Operator, Quantifier, Term, TermId, VariableId};
use hoarstone_program::{Action, Role, nested};
use hoarstone_terms::{Collection, Meaning, Operation, Terms};

/// The table with the `lambda` or the choice in place of each function that stands for one, if the
/// term has any.
pub(super) fn with_binders(terms: &Terms, term: TermId) -> Option<(Terms, TermId)> {
    let mut has_binder = false;
    terms.walk([term], |part| {
        has_binder |= matches!(terms.as_application(part), Some((Meaning::Binder, _)));
        !has_binder
    });
    let mut terms = has_binder.then(|| terms.clone())?;
    let term = inlined(&mut terms, term);
    Some((terms, term))
}

fn inlined(terms: &mut Terms, term: TermId) -> TermId {
    terms.replace(term, |terms, part, _| {
        let Term::Apply(function, arguments) = terms[part].clone() else { return None };
        (terms[function].meaning == Meaning::Binder).then_some(())?;
        let (body, parameters) = (terms[function].body, terms[function].parameters.clone());
        let binder = terms.replace(body, |terms, part, depth| {
            let variable = terms.as_variable(part)?;
            let argument = arguments[parameters.iter().position(|&it| it == variable)?];
            Some(terms.replace(argument, |terms, part, inner| match terms[part] {
                Term::Bound(index, sort) if index >= inner => {
                    Some(terms.intern(Term::Bound(index + depth, sort)))
                }
                _ => None,
            }))
        });
        Some(inlined(terms, binder))
    })
}

impl<'a> Printer<'a> {
    fn as_operation(&self, term: TermId, wanted: Operation) -> Option<&'a [TermId]> {
        match self.terms.as_application(term)? {
            (Meaning::Operation(operation, _), arguments) if operation == wanted => Some(arguments),
            _ => None,
        }
    }

    /// The map whose keys these are, or else the collection itself.
    fn without_keys(&self, collection: TermId) -> TermId {
        self.as_operation(collection, Operation::Keys).map_or(collection, |map| map[0])
    }

    /// The field and the `a` of `a[..]`, now or on entry.
    pub(super) fn as_elements(&self, term: TermId) -> Option<(VariableId, TermId)> {
        let [field, array] = self.terms.as_binary(Operator::Read, term)?;
        let field = self.terms.as_variable(field)?;
        (self.program.role(self.program.present(field)) == Some(Role::Elements))
            .then_some((field, array))
    }

    /// Whether the name of the array, followed by a subscript, reads this field here.
    fn is_current(&self, field: VariableId) -> bool {
        self.base(field).is_none() || self.under_old
    }

    /// The sequence that an operation looks into, past any slices.
    pub(super) fn looked_into(&self, term: TermId) -> Option<TermId> {
        use Operation::*;
        match self.terms.as_application(term)? {
            (Meaning::Operation(At | Count | Take | Drop, _), &[whole, ..]) => {
                self.looked_into(whole).or(Some(whole))
            }
            _ => None,
        }
    }

    /// The array for `a[..]`, or else the sequence itself.
    fn subscripted(&self, whole: TermId) -> TermId {
        self.as_elements(whole).filter(|it| self.is_current(it.0)).map_or(whole, |it| it.1)
    }

    /// `x in c`, with the sign given, if the formula says that.
    pub(super) fn membership(&self, formula: TermId, sign: &'static str) -> Option<Form<'a>> {
        let operands = match self.terms.as_binary(Operator::Less, formula) {
            Some([Terms::ZERO, count]) => self.as_operation(count, Operation::At).filter(|it| {
                matches!(
                    self.terms.collection(self.terms.sort(it[0])),
                    Some(Collection::Multiset(_))
                )
            }),
            _ => self.as_operation(formula, Operation::Contains),
        }?;
        Some(super::forms::comparison(operands[1], sign, self.without_keys(operands[0])))
    }

    /// The applications that are written with an operator.
    pub(super) fn value_form(
        &self,
        function: FunctionId,
        arguments: &[TermId],
    ) -> Option<Form<'a>> {
        let infix = |level, sign, next| {
            Form::Infix(level, (arguments[0], level), sign, (arguments[1], next))
        };
        Some(match self.terms[function].meaning {
            Meaning::Test(constructor) => Form::Is(arguments[0], self.title(constructor)),
            Meaning::Operation(Operation::Plus, _) => infix(Level::Sum, "+", Level::Product),
            Meaning::Operation(Operation::Minus, _) => infix(Level::Sum, "-", Level::Product),
            Meaning::Operation(Operation::Intersection, _) => {
                infix(Level::Product, "*", Level::Prefix)
            }
            Meaning::Operation(Operation::Within, _) => {
                super::forms::comparison(arguments[0], "<=", arguments[1])
            }
            Meaning::Operation(operation @ (Operation::Prepend | Operation::Insert), sort) => {
                let (mut items, mut rest) = (Vec::new(), Some(arguments));
                let (item, others) = if operation == Operation::Prepend { (0, 1) } else { (1, 0) };
                let mut last = arguments[others];
                while let Some(operands) = rest {
                    items.push(operands[item]);
                    (last, rest) =
                        (operands[others], self.as_operation(operands[others], operation));
                }
                if operation == Operation::Insert {
                    items.reverse();
                }
                let rest = self.as_operation(last, Operation::Empty).is_none().then_some(last);
                Form::Listing(self.terms.collection(sort)?, items, rest)
            }
            Meaning::Operation(Operation::Empty, sort) => {
                Form::Listing(self.terms.collection(sort)?, Vec::new(), None)
            }
            Meaning::Operation(Operation::OfSeq | Operation::OfSet, sort) => {
                let is_set = matches!(self.terms.collection(sort)?, Collection::Set(_));
                Form::Builtin(if is_set { "set" } else { "multiset" }, arguments.to_vec())
            }
            _ => return None,
        })
    }

    /// A literal, and the collection to which its items are added.
    pub(super) fn listing(
        &mut self,
        collection: Collection,
        items: &[TermId],
        rest: Option<TermId>,
    ) {
        let is_sequence = matches!(collection, Collection::Seq(_));
        if let Some(rest) = rest.filter(|_| !is_sequence) {
            self.term(rest, Level::Sum);
            self.text += " + ";
        }
        match collection {
            Collection::Seq(_) => self.list("[", items, "]"),
            Collection::Multiset(_) => self.list("multiset{", items, "}"),
            Collection::Set(_) | Collection::Map(..) => self.list("{", items, "}"),
        }
        if let Some(rest) = rest.filter(|_| is_sequence) {
            self.text += " + ";
            self.term(rest, Level::Product);
        }
    }

    /// The object whose class invariant this is.
    fn invariant_of(&self, formula: TermId) -> Option<TermId> {
        let Term::Apply(function, ref arguments) = self.terms[formula] else { return None };
        let state = self.unwritten_arguments(formula)?;
        let is_invariant = state.len() < arguments.len()
            && self.terms[function].parameters.first() == Some(&VariableId::THIS);
        (is_invariant && self.is_implicit(&state)).then(|| arguments[0])
    }

    /// The `o` of `valid(o)`, which is `o != null` and then the invariant of each class that `o` may be
    /// of. An invariant alone has no other spelling either.
    pub(super) fn validity(&self, mut formula: TermId) -> Option<TermId> {
        let mut object = None;
        while let Some([earlier, last]) = self.terms.as_binary(Operator::And, formula) {
            let invariant = match self.terms.as_binary(Operator::Implies, last) {
                Some([test, invariant]) if matches!(self.object_test(test), Some(Form::Is(..))) => {
                    invariant
                }
                _ => last,
            };
            let own = self.invariant_of(invariant)?;
            (*object.get_or_insert(own) == own).then_some(())?;
            formula = earlier;
        }
        let Some(object) = object else { return self.invariant_of(formula) };
        let Term::Not(equation) = self.terms[formula] else { return None };
        (self.terms.as_binary(Operator::Equal, equation)? == [object, Terms::NULL])
            .then_some(object)
    }

    /// Whether the formula is `valid(o)` within `old`, and not outside it.
    pub(super) fn is_valid_on_entry(&self, formula: TermId) -> bool {
        let within = Printer { text: String::new(), bound: Vec::new(), under_old: true, ..*self };
        within.validity(formula).is_some() && self.validity(formula).is_none()
    }

    fn title(&self, function: FunctionId) -> &'a str {
        self.program.function_title(self.terms, function)
    }

    /// An application that has no operator.
    pub(super) fn application(&mut self, term: TermId, function: FunctionId, arguments: &[TermId]) {
        match self.terms[function].meaning {
            Meaning::Constructor(_) => self.construction(function, arguments),
            Meaning::Selector(..) => {
                self.term(arguments[0], Level::Postfix);
                self.text += ".";
                self.text += self.title(function);
            }
            Meaning::Operation(operation, _) => self.operation(term, operation, arguments),
            Meaning::Defined if self.as_interval(term).is_some() => self.filter(term, None),
            meaning => {
                let state = self.unwritten_arguments(term).unwrap_or_default();
                let is_implicit = self.is_implicit(&state);
                if meaning != Meaning::Defined || !is_implicit {
                    self.obstacle = Some(Obstacle::NoSpelling);
                }
                let count = arguments.len() - if is_implicit { state.len() } else { 0 };
                self.call(self.title(function), &arguments[..count]);
            }
        }
    }

    fn construction(&mut self, function: FunctionId, arguments: &[TermId]) {
        let (terms, title) = (self.terms, self.title(function));
        let name = |datatype: &'a hoarstone_terms::Datatype| {
            datatype.title.split('<').next().unwrap_or("")
        };
        let own = terms.datatype(terms[function].result).map_or("", name);
        let others =
            terms.datatypes().iter().filter(|it| it.collection.is_none() && name(it) != own);
        let is_shared =
            others.flat_map(|it| &it.constructors).any(|it| self.title(it.function) == title);
        if is_shared
            || self.program.origins.iter().any(|it| it.role != Role::Internal && it.name == title)
        {
            self.text += own;
            self.text += ".";
        }
        self.text += title;
        if !arguments.is_empty() {
            self.list("(", arguments, ")");
        }
    }

    fn operation(&mut self, term: TermId, operation: Operation, arguments: &[TermId]) {
        use Operation::*;
        let whole = arguments[0];
        match (operation, &arguments[1..]) {
            (Count, _) if self.subscripted(whole) != whole => {
                self.term(self.subscripted(whole), Level::Postfix);
                self.text += ".length";
            }
            (Count, _) => {
                self.text += "|";
                self.term(self.without_keys(whole), Level::Sum);
                self.text += "|";
            }
            (Drop, &[from]) if let Some(&[whole, up_to]) = self.as_operation(whole, Take) => {
                self.term(self.subscripted(whole), Level::Postfix);
                self.list("[", &[from], "..");
                self.list("", &[up_to], "]");
            }
            (At | Take | Drop, index) => {
                self.term(self.subscripted(whole), Level::Postfix);
                self.list(
                    if operation == Take { "[.." } else { "[" },
                    index,
                    if operation == Drop { "..]" } else { "]" },
                );
            }
            (Update, _) => self.updates(term),
            (Keys, _) => {
                self.term(whole, Level::Postfix);
                self.text += ".keys";
            }
            (Filter, &[test]) => self.filter(whole, Some(test)),
            _ => {
                self.obstacle = Some(Obstacle::NoSpelling);
                self.call(&format!("{operation:?}").to_lowercase(), arguments);
            }
        }
    }

    /// `c[i := x]`, or a literal if all that is updated is the empty map.
    fn updates(&mut self, mut whole: TermId) {
        let mut updates = Vec::new();
        while let Some(&[before, index, value]) = self.as_operation(whole, Operation::Update) {
            updates.push((index, value));
            whole = before;
        }
        let is_map =
            matches!(self.terms.collection(self.terms.sort(whole)), Some(Collection::Map(..)));
        let is_literal = is_map && self.as_operation(whole, Operation::Empty).is_some();
        if !is_literal {
            self.term(whole, Level::Postfix);
        }
        let (open, between, close) = if is_literal { ("{", ", ", "}") } else { ("[", "][", "]") };
        for (position, (index, value)) in updates.into_iter().rev().enumerate() {
            self.list(if position == 0 { open } else { between }, &[index], " := ");
            self.list("", &[value], "");
        }
        self.text += close;
    }

    /// The bounds of a range, which the translation defines as a function.
    fn as_interval(&self, term: TermId) -> Option<&'a [TermId]> {
        let Term::Apply(function, ref bounds) = self.terms[term] else { return None };
        let is_added = |&it: &VariableId| self.program.role(it) == Some(Role::Internal);
        let is_interval = self.title(function) == "interval"
            && self.terms[function].parameters.iter().all(is_added);
        (is_interval && bounds.len() == 2).then_some(bounds)
    }

    fn filter(&mut self, set: TermId, test: Option<TermId>) {
        let Some(Collection::Set(member)) = self.terms.collection(self.terms.sort(set)) else {
            return;
        };
        let name = self.unused_name(member);
        self.text += &format!("{{{name} in ");
        match self.as_interval(set) {
            Some(&[from, up_to]) => {
                self.term(from, Level::Sum);
                self.text += "..";
                self.term(up_to, Level::Sum);
            }
            _ => self.term(set, Level::Sum),
        }
        self.text += " | ";
        match test.map(|test| (test, &self.terms[test])) {
            None => self.text += "true",
            Some((_, &Term::Quantified(Quantifier::Lambda, _, body))) => {
                self.bound.push(name);
                self.term(body, Level::Quantifier);
                self.bound.pop();
            }
            Some((array, _)) => {
                self.term(array, Level::Postfix);
                self.text += &format!("[{name}]");
            }
        }
        self.text += "}";
    }

    /// `a[..]`. The elements on entry of an array that is picked now have no spelling.
    pub(super) fn elements(&mut self, field: VariableId, array: TermId) {
        let is_current = self.is_current(field);
        if !is_current {
            self.obstacle = Some(Obstacle::NoSpelling);
        }
        self.term(array, Level::Postfix);
        self.text += if is_current { "[..]" } else { ".old(elements)" };
    }

    /// Whether a parameter holds its value on entry throughout every routine that has it.
    pub(super) fn is_never_assigned(&self, parameter: VariableId) -> bool {
        let routines = self.program.routines.iter().filter(|it| it.formals.contains(&parameter));
        routines.flat_map(|it| nested(&it.body)).all(|statement| match &statement.action {
            Action::Assign(pairs) | Action::Block { locals: pairs, .. } => {
                pairs.iter().all(|it| it.0 != parameter)
            }
            Action::Update { element, .. } => {
                self.terms.as_variable(self.terms.as_element(*element).0) != Some(parameter)
            }
            _ => true,
        })
    }
}
