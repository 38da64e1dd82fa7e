//! Core programs as text, under their core names and in the order of those names.

use hoarstone_format::{Kind, Operator, Term, TermId, VariableId};
use hoarstone_program::*;
use std::collections::BTreeSet;

/// What the statement digest depends on.
pub fn statement(program: &Program) -> String {
    Listing::of(program, false)
}

/// The same, with the contracts and invariants that the derivation works from.
pub fn with_hints(program: &Program) -> String {
    Listing::of(program, true)
}

struct Listing<'a> {
    program: &'a Program,
    hints: bool,
    /// The definitions of the functions that were met.
    functions: BTreeSet<String>,
    entered: BTreeSet<String>,
}

impl Listing<'_> {
    fn of(program: &Program, hints: bool) -> String {
        let mut listing =
            Listing { program, hints, functions: BTreeSet::new(), entered: BTreeSet::new() };
        let mut parts = BTreeSet::new();
        parts.extend(program.routines.iter().map(|routine| listing.routine(routine)));
        for claim in &program.claims {
            let requires = listing.clauses("requires", &claim.requires, 1);
            let (body, ensures) =
                (listing.body(&claim.body, 1), listing.clauses("ensures", &claim.ensures, 1));
            parts.insert(format!("claim {}\n{requires}{body}{ensures}", claim.name));
        }
        listing.functions.into_iter().chain(parts).collect()
    }

    fn routine(&mut self, routine: &Routine) -> String {
        let mut text = format!("routine {}({})\n", routine.name, self.names(&routine.formals));
        if self.hints {
            text +=
                &format!("  rank {}, changes [{}]\n", routine.rank, self.names(&routine.changes));
            for contract in routine.contract.iter() {
                text += &self.clauses("ensures", &contract.ensures, 1);
            }
        }
        text + &self.body(&routine.body, 1)
    }

    fn names(&self, variables: &[VariableId]) -> String {
        variables
            .iter()
            .map(|&v| self.program.terms[v].name.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn clauses(&mut self, word: &str, conditions: &[Condition], depth: usize) -> String {
        let indent = "  ".repeat(depth);
        conditions.iter().map(|c| format!("{indent}{word} {}\n", self.term(c.term))).collect()
    }

    fn body(&mut self, statements: &[Statement], depth: usize) -> String {
        let text: String =
            statements.iter().map(|statement| self.action(&statement.action, depth)).collect();
        if text.is_empty() { self.action(&Action::Skip, depth) } else { text }
    }

    fn action(&mut self, action: &Action, depth: usize) -> String {
        let (indent, inner) = ("  ".repeat(depth), depth + 1);
        let text = match action {
            Action::Assert(_) | Action::AssertBy(_) | Action::Use { .. } => return String::new(),
            Action::Skip => "skip\n".into(),
            Action::Assign(pairs) => self.pairs(pairs),
            Action::Update { element, value } => {
                format!("{} := {}\n", self.term(*element), self.term(*value))
            }
            Action::Call(call) => {
                format!(
                    "{}({})\n",
                    self.program.routine(call.routine).name,
                    self.terms(&call.arguments)
                )
            }
            Action::Block { locals, body } => {
                format!("local {}{}", self.pairs(locals), self.body(body, inner))
            }
            Action::Conditional { guard, then, otherwise } => {
                let (then, otherwise) = (self.body(then, inner), self.body(otherwise, inner));
                format!("if {}\n{then}{indent}else\n{otherwise}", self.term(*guard))
            }
            Action::Failure { checks, body } => {
                return self.clauses("check", checks, depth) + &self.body(body, inner);
            }
            Action::Loop(repeated) => {
                let invariants = if self.hints { &repeated.invariants[..] } else { &[] };
                let invariants = self.clauses("invariant", invariants, inner);
                format!(
                    "while {}\n{invariants}{}",
                    self.term(repeated.guard),
                    self.body(&repeated.body, inner)
                )
            }
        };
        indent + &text
    }

    fn pairs(&mut self, pairs: &[(VariableId, TermId)]) -> String {
        let (variables, values): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
        format!("{} := {}\n", self.names(&variables), self.terms(&values))
    }

    fn terms(&mut self, terms: &[TermId]) -> String {
        terms.iter().map(|&term| self.term(term)).collect::<Vec<_>>().join(", ")
    }

    fn term(&mut self, term: TermId) -> String {
        let terms = &self.program.terms;
        let parts: Vec<_> =
            terms[term].operands().iter().map(|&operand| self.term(operand)).collect();
        match terms[term] {
            Term::Variable(variable) => self.names(&[variable]),
            Term::Bound(index, _) => format!("#{index}"),
            Term::Number(number) => terms[number].to_string(),
            Term::Boolean(value) => value.to_string(),
            Term::Null => "null".into(),
            Term::Not(_) => format!("!{}", parts[0]),
            Term::Binary(Operator::Read, [array, _]) => match terms.as_variable(array) {
                Some(field) if terms[field].kind == Kind::Field => {
                    format!("{}.{}", parts[1], parts[0])
                }
                _ => format!("{}[{}]", parts[0], parts[1]),
            },
            Term::Binary(operator, _) => {
                let signs = ["and", "or", "==>", "=", "<", "<=", "+", "-", "*", "div", "mod"];
                format!("({} {} {})", parts[0], signs[operator as usize], parts[1])
            }
            Term::Conditional(_) => format!("({} ? {} : {})", parts[0], parts[1], parts[2]),
            Term::Store(_) => format!("{}[{} := {}]", parts[0], parts[1], parts[2]),
            Term::Quantified(quantifier, sort, _) => {
                format!("{quantifier:?}{} {}", sort.0, parts[0])
            }
            Term::Witness(_) => panic!("a witness in a program"),
            Term::Apply(function, _) => {
                let definition = &terms[function];
                if self.entered.insert(definition.name.clone()) {
                    let (parameters, body) =
                        (self.names(&definition.parameters), self.term(definition.body));
                    self.functions
                        .insert(format!("function {}({parameters}) := {body}\n", definition.name));
                }
                format!("{}({})", definition.name, parts.join(", "))
            }
        }
    }
}
