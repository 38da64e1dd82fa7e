//! Writes terms and statements in the checker's notation, but with a bound on their length.
//!
//! The checker's printer is trusted, so it stays small and always prints everything. This one also
//! abbreviates and cuts short, because the assertions within a proof can be exponentially large.
//! Wherever it does neither, its text is the checker's, which `tests.rs` checks.
//!
//! The result is plain text such as `$1 <= x and\n... + y = 0`, which `style.rs` turns into each
//! format. In it, `$1` is an abbreviation, `...` is something left out, and a line feed is a good
//! place to break the line. `NEW_LINE` and `MODEL` lay out the clauses of an assertion.

#[cfg(test)]
mod tests;

use crate::analysis::Analysis;
use hoarstone_format::*;
use rustc_hash::FxHashMap;

/// How many nodes one phrase may write. This also bounds the depth of recursion.
const MOST_NODES: usize = 600;
const LONGEST_WORD: usize = 80;
/// Text in brackets is kept on one line if it has at most this many bytes.
const UNBROKEN: usize = 130;
// How tightly terms bind, on the scale of `infix`.
const NOT: u8 = 5;
const COMPARISON: u8 = 6;
const ATOM: u8 = 9;
pub const CONJUNCT: u8 = 4;
/// The line must break here.
pub const NEW_LINE: char = '\u{1e}';
/// The rest of the phrase is facts of the object model.
pub const MODEL: char = '\u{1f}';

/// A piece of notation, and its Θ-image if the certificate is object-oriented.
#[derive(Clone, Default)]
pub struct Phrase {
    pub own: String,
    pub image: Option<String>,
}

/// The names that one section of a report has given to variables and abbreviations.
pub struct Notation<'a> {
    pub analysis: &'a Analysis<'a>,
    /// How many primes follow each variable's name: one for each earlier variable of that name.
    primes: FxHashMap<VariableId, usize>,
    name_counts: FxHashMap<&'a str, usize>,
    numbers: FxHashMap<TermId, usize>,
    /// The abbreviated terms with their numbers, in the order of first use.
    pub abbreviations: Vec<(usize, TermId)>,
    pub next_number: usize,
}

impl<'a> Notation<'a> {
    pub fn new(analysis: &'a Analysis<'a>, next_number: usize) -> Notation<'a> {
        let (primes, name_counts, numbers, abbreviations) = Default::default();
        Notation { analysis, primes, name_counts, numbers, abbreviations, next_number }
    }

    pub fn phrase(&mut self, write: impl Fn(&mut Writer<'_, 'a>)) -> Phrase {
        let object_oriented = self.analysis.certificate.system.is_object_oriented();
        let image = object_oriented.then(|| self.written(false, &write));
        Phrase { own: self.written(object_oriented, &write), image }
    }

    fn written(&mut self, object_oriented: bool, write: impl Fn(&mut Writer<'_, 'a>)) -> String {
        let (analysis, text) = (self.analysis, String::new());
        let mut writer =
            Writer { notation: self, analysis, object_oriented, text, nodes_left: MOST_NODES };
        write(&mut writer);
        writer.text
    }

    /// `$n := t`, for the abbreviation at this position.
    pub fn definition(&mut self, position: usize) -> Phrase {
        let (number, term) = self.abbreviations[position];
        self.phrase(|out| {
            out.put(&format!("${number} := ")).in_full(term, 0, 0);
        })
    }
}

pub struct Writer<'n, 'a> {
    notation: &'n mut Notation<'a>,
    analysis: &'a Analysis<'a>,
    object_oriented: bool,
    text: String,
    nodes_left: usize,
}

impl Writer<'_, '_> {
    pub fn put(&mut self, text: &str) -> &mut Self {
        self.text += text;
        self
    }

    /// A name or a numeral, which is ASCII.
    fn word(&mut self, word: &str) -> &mut Self {
        match word.len() > LONGEST_WORD {
            true => self.put(&word[..LONGEST_WORD]).put("..."),
            false => self.put(word),
        }
    }

    /// Writes the items until the phrase has as many nodes as it may.
    pub fn list<T>(
        &mut self,
        items: &[T],
        separator: &str,
        write: impl Fn(&mut Self, &T),
    ) -> &mut Self {
        for (position, item) in items.iter().enumerate() {
            self.put(if position > 0 { separator } else { "" });
            if !self.spend() {
                break;
            }
            write(self, item);
        }
        self
    }

    /// Counts one node. If the phrase is full, writes `...` instead and returns false.
    fn spend(&mut self) -> bool {
        let Some(left) = self.nodes_left.checked_sub(1) else {
            self.put("...");
            return false;
        };
        self.nodes_left = left;
        true
    }

    pub fn variable(&mut self, variable: VariableId) {
        let name = &self.analysis.certificate.variables[variable.index()].name[..];
        let in_program = self.analysis.program_names.get(name);
        let Notation { primes, name_counts, .. } = &mut *self.notation;
        let primes = *primes.entry(variable).or_insert_with(|| {
            if in_program == Some(&variable) {
                return 0;
            }
            let count = name_counts.entry(name).or_insert(usize::from(in_program.is_some()));
            std::mem::replace(count, *count + 1)
        });
        self.word(name).put(&if primes < 3 { "'".repeat(primes) } else { format!("'{primes}") });
    }

    /// The variable of the quantifier that lies within `level` others, as the checker names it.
    fn bound(&mut self, level: u32, sort: Sort) {
        let mut name = format!("{}{}", if sort == Sort::OBJECT { 'o' } else { 'i' }, level + 1);
        while self.analysis.all_names.contains(&name[..]) {
            name.push('_');
        }
        self.word(&name);
    }

    /// `i1: int`.
    pub fn binder(&mut self, level: u32, mut sort: Sort) {
        self.bound(level, sort);
        self.put(": ");
        let datatypes = self.analysis.certificate.datatypes();
        let basic = |sort: Sort| match sort.as_datatype() {
            Some(position) => &datatypes[position].name,
            None => ["int", "bool", "object"][sort.0 as usize - 1],
        };
        while let Some((subscript, value)) = sort.as_array() {
            self.word(basic(subscript)).put(if value.is_basic() { " -> " } else { " * " });
            sort = value;
        }
        self.word(basic(sort));
    }

    pub fn term(&mut self, term: TermId) -> &mut Self {
        self.operand(term, 0, 0)
    }

    pub fn terms(&mut self, terms: &[TermId], depth: u32) -> &mut Self {
        self.list(terms, ", ", |out, &term| {
            out.operand(term, 0, depth);
        })
    }

    /// `needed` is how tightly the term must bind, and `depth` how many quantifiers enclose it.
    fn operand(&mut self, term: TermId, needed: u8, depth: u32) -> &mut Self {
        if !self.analysis.info(term).abbreviated {
            return self.in_full(term, needed, depth);
        }
        let Notation { numbers, abbreviations, next_number, .. } = &mut *self.notation;
        let number = *numbers.entry(term).or_insert_with(|| {
            abbreviations.push((*next_number, term));
            std::mem::replace(next_number, *next_number + 1)
        });
        self.put(&format!("${number}"))
    }

    /// Writes the term out even if it has an abbreviation.
    pub fn in_full(&mut self, term: TermId, needed: u8, depth: u32) -> &mut Self {
        let start = self.text.len();
        if self.spend() && self.node(term, depth) < needed {
            let mut inner = self.text.split_off(start);
            if inner.len() <= UNBROKEN {
                inner = inner.replace('\n', " ");
            }
            self.put("(").put(&inner).put(")");
        }
        self
    }

    /// Writes the term with no brackets around it, and returns how tightly it binds.
    fn node(&mut self, term: TermId, depth: u32) -> u8 {
        let (analysis, certificate) = (self.analysis, self.analysis.certificate);
        match *analysis.node(term) {
            Term::Variable(variable) => self.variable(variable),
            Term::Bound(index, sort) => self.bound(depth - 1 - index, sort),
            Term::Number(number) => _ = self.word(&certificate.numbers[number.index()]),
            Term::Boolean(value) => _ = self.put(if value { "true" } else { "false" }),
            Term::Null => _ = self.put("null"),
            Term::Not(formula) => {
                if let Term::Binary(Operator::Equal, [left, right]) = *analysis.node(formula)
                    && analysis.info(left).sort != Sort::BOOL
                {
                    self.operand(left, COMPARISON + 1, depth).put(" != ");
                    self.operand(right, COMPARISON + 1, depth);
                    return COMPARISON;
                }
                self.put("not ").operand(formula, ATOM, depth);
                return NOT;
            }
            Term::Binary(operator, [left, right]) => {
                let Some((symbol, [on_left, own, on_right])) =
                    infix(operator, analysis.info(left).sort)
                else {
                    self.element(term, depth);
                    return ATOM;
                };
                self.operand(left, on_left, depth).put(symbol).operand(right, on_right, depth);
                return own;
            }
            Term::Conditional([guard, then, otherwise]) => {
                self.put("if ").operand(guard, 0, depth).put(" then ").operand(then, 0, depth);
                self.put(" else ").operand(otherwise, 0, depth).put(" fi");
            }
            Term::Store([array, index, value]) => {
                self.operand(array, ATOM, depth).put("[").operand(index, 0, depth);
                self.put(" := ").operand(value, 0, depth).put("]");
            }
            Term::Apply(function, ref arguments) => {
                let name = &certificate.functions[function.index()].name;
                self.word(name).put("(").terms(arguments, depth).put(")");
            }
            Term::Quantified(quantifier, sort, body) => {
                self.put(match quantifier {
                    Quantifier::Forall => "forall ",
                    Quantifier::Exists => "exists ",
                    Quantifier::Lambda => "lambda ",
                    Quantifier::Choice => "choose ",
                });
                if let Some(&(variables, instance)) = analysis.named_quantifiers.get(&term) {
                    self.terms(variables, 0).put(" :: ").operand(instance, 0, depth);
                } else {
                    self.binder(depth, sort);
                    self.put(" :: ").operand(body, 0, depth + 1);
                }
                return 0;
            }
            Term::Witness(_) => unreachable!("checked assertions and programs hold no witness"),
        }
        ATOM
    }

    /// `a[s̄]`, `e.f` or `e.f[s̄]`.
    fn element(&mut self, mut array: TermId, depth: u32) {
        let mut subscripts = Vec::new();
        while let Term::Binary(Operator::Read, [row, subscript]) = *self.analysis.node(array) {
            subscripts.insert(0, subscript);
            array = row;
        }
        if let Term::Variable(variable) = self.analysis.node(array)
            && self.analysis.certificate.variables[variable.index()].kind == Kind::Field
            && self.object_oriented
        {
            self.operand(subscripts.remove(0), ATOM, depth).put(".");
        }
        self.operand(array, ATOM, depth);
        if !subscripts.is_empty() {
            self.put("[").terms(&subscripts, depth).put("]");
        }
    }

    /// An expression of the program, which is never replaced by an abbreviation as a whole.
    pub fn expression(&mut self, term: TermId) -> &mut Self {
        self.in_full(term, 0, 0)
    }

    pub fn assignment(&mut self, pairs: &[(VariableId, TermId)]) -> &mut Self {
        self.list(pairs, ", ", |out, pair| out.variable(pair.0)).put(" := ");
        self.list(pairs, ", ", |out, pair| _ = out.expression(pair.1))
    }

    /// A statement on one line: in full if it has no parts, and otherwise how it begins.
    pub fn statement(&mut self, statement: StatementId) -> &mut Self {
        let declarations = &self.analysis.certificate.derivation.declarations;
        match *self.analysis.statement(statement) {
            Statement::Skip => self.put("skip"),
            Statement::Assign(ref pairs) => self.assignment(pairs),
            Statement::Update(element, value) => {
                self.expression(element).put(" := ").expression(value)
            }
            Statement::Sequence(first, _) => match self.analysis.statement(first) {
                Statement::Sequence(..) => self.put("begin ... end; ..."),
                _ => self.statement(first).put("; ..."),
            },
            Statement::Conditional(guard, ..) => {
                self.put("if ").expression(guard).put(" then ... fi")
            }
            Statement::Failure(guard, body) => {
                let is_skip = *self.analysis.statement(body) == Statement::Skip;
                self.put("if ").expression(guard).put(if is_skip {
                    " -> skip fi"
                } else {
                    " -> ... fi"
                })
            }
            Statement::While(guard, _) => self.put("while ").expression(guard).put(" do ... od"),
            Statement::Block(locals, _) => {
                self.put("begin local ").statement(locals).put("; ... end")
            }
            Statement::MethodCall(method, ref arguments) if self.object_oriented => {
                self.operand(arguments[0], ATOM, 0)
                    .put(".")
                    .word(&declarations[method.index()].name);
                self.put("(").terms(&arguments[1..], 0).put(")")
            }
            Statement::MethodCall(method, ref arguments) => {
                self.put("if ").operand(arguments[0], ATOM, 0).put(" != null -> ");
                self.word(&declarations[method.index()].name)
                    .put("(")
                    .terms(arguments, 0)
                    .put(") fi")
            }
            Statement::ProcedureCall(procedure, ref arguments) => self
                .word(&declarations[procedure.index()].name)
                .put("(")
                .terms(arguments, 0)
                .put(")"),
        }
    }
}

/// An infix operator's symbol, and how tightly its left operand, itself and its right one bind.
fn infix(operator: Operator, operands: Sort) -> Option<(&'static str, [u8; 3])> {
    let (comparison, sum, product) = ([7, COMPARISON, 7], [7, 7, 8], [8, 8, ATOM]);
    Some(match operator {
        Operator::Equal if operands == Sort::BOOL => (" <==> ", [3, 1, 3]),
        Operator::Implies => (" ==> ", [3, 2, 2]),
        Operator::Or => (" or ", [3, 3, CONJUNCT]),
        Operator::And => (" and\n", [CONJUNCT, CONJUNCT, NOT]),
        Operator::Equal => (" = ", comparison),
        Operator::Less => (" < ", comparison),
        Operator::AtMost => (" <= ", comparison),
        Operator::Add => (" + ", sum),
        Operator::Subtract => (" - ", sum),
        Operator::Multiply => (" * ", product),
        Operator::Div => (" div ", product),
        Operator::Mod => (" mod ", product),
        Operator::Read => return None,
    })
}
