//! Terms in SMT-LIB.
//!
//! A term is a graph, and may be exponentially larger as a tree. So subterms that are shared or
//! deep get names, and the text stays linear in the graph. A subterm with no quantified variable
//! is named for a whole unit, as in `(define-fun $88 () Int ...)`. Any other is named where it is
//! used, as in `(let ((%88 ...)) (+ %88 %88))`.

use crate::functions::Functions;
use crate::symbols::{self, function, sort, variable};
use hoarstone_format::{Operator, Quantifier, Term, TermId};
use hoarstone_terms::{IBig, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

/// A shared term of at most this many nodes is written out each time.
const SMALL: usize = 8;
/// A term of more nodes than this gets a name even if it is used once.
const LARGE: usize = 200;

pub struct Writer<'a> {
    terms: &'a Terms,
    functions: &'a Functions,
    /// The closed terms that `define-fun` has named.
    defined: FxHashSet<TermId>,
    /// The terms that no pattern may hold, among those that `prepare` has seen.
    unmatchable: FxHashSet<TermId>,
    /// The terms with a quantifier in them, among those that `prepare` has seen.
    with_quantifier: FxHashSet<TermId>,
    /// The terms that `let` has named since the nearest quantifier.
    bound: FxHashSet<TermId>,
    /// How many variables the enclosing quantifiers bind.
    depth: u32,
    /// Whether `=` stands for the equations between collections too.
    has_plain_equations: bool,
}

/// The terms below some roots, operands first, each with how often it is used.
#[derive(Default)]
struct Graph {
    order: Vec<TermId>,
    uses: FxHashMap<TermId, usize>,
}

impl Graph {
    fn add(&mut self, term: TermId, parts: &impl Fn(TermId) -> Vec<TermId>) {
        let uses = self.uses.entry(term).or_default();
        *uses += 1;
        if *uses == 1 {
            parts(term).into_iter().for_each(|part| self.add(part, parts));
            self.order.push(term);
        }
    }

    /// The terms that are worth a name, operands first. `size` counts the nodes of a term from the
    /// sizes of its operands, where a named operand counts as one.
    fn to_name(
        &self,
        size: impl Fn(TermId, &FxHashMap<TermId, usize>) -> usize,
        can_be_named: impl Fn(TermId) -> bool,
    ) -> Vec<TermId> {
        let mut sizes = FxHashMap::default();
        let is_named = |&term: &TermId| {
            let size = size(term, &sizes);
            let is_named =
                can_be_named(term) && size > if self.uses[&term] > 1 { SMALL } else { LARGE };
            sizes.insert(term, if is_named { 1 } else { size.min(LARGE + 1) });
            is_named
        };
        self.order.iter().copied().filter(is_named).collect()
    }
}

impl<'a> Writer<'a> {
    pub fn new(terms: &'a Terms, functions: &'a Functions) -> Writer<'a> {
        let (defined, unmatchable, with_quantifier, bound) = Default::default();
        Writer {
            terms,
            functions,
            defined,
            unmatchable,
            with_quantifier,
            bound,
            depth: 0,
            has_plain_equations: false,
        }
    }

    /// For a law, whose equations are facts and need no extensionality.
    pub fn with_plain_equations(&mut self) -> &mut Self {
        self.has_plain_equations = true;
        self
    }

    /// What an extensionality says of `?0` and `?1`. Its premise may need that of another collection.
    pub fn extensionality(&mut self, body: TermId) -> String {
        self.depth = 2;
        self.term(body)
    }

    /// Declares the variables of these formulas, and defines what they share.
    pub fn prepare(&mut self, roots: &[TermId], text: &mut String) {
        let terms = self.terms;
        let parts = |term| {
            let patterns = terms.triggers(term).into_iter().flatten().flatten();
            terms[term].operands().iter().chain(patterns).copied().collect::<Vec<_>>()
        };
        let mut graph = Graph::default();
        roots.iter().for_each(|&root| graph.add(root, &parts));
        for &term in &graph.order {
            if let Term::Variable(id) = terms[term] {
                _ = writeln!(
                    text,
                    "(declare-const {} {})",
                    variable(terms, id),
                    sort(terms, terms[id].sort)
                );
            }
            if !self.fits_in_pattern(term)
                || terms[term].operands().iter().any(|it| self.unmatchable.contains(it))
            {
                self.unmatchable.insert(term);
            }
            if self.functions.brings_quantifier(&terms[term])
                || terms[term].operands().iter().any(|&it| self.has_quantifier(it))
            {
                self.with_quantifier.insert(term);
            }
        }
        let size = |term, sizes: &FxHashMap<_, usize>| {
            1 + parts(term).iter().map(|it| sizes[it]).sum::<usize>()
        };
        for term in graph.to_name(size, |term| terms.loose(term) == 0) {
            _ = writeln!(
                text,
                "(define-fun ${} () {} {})",
                term.0,
                sort(terms, terms.sort(term)),
                self.term(term)
            );
            self.defined.insert(term);
        }
    }

    pub fn has_quantifier(&self, prepared: TermId) -> bool {
        self.with_quantifier.contains(&prepared)
    }

    /// Whether a pattern may hold this term's outermost symbol, once definitions are expanded.
    fn fits_in_pattern(&self, term: TermId) -> bool {
        use Operator::*;
        match self.terms[term] {
            Term::Apply(function, _) => self.functions.declared.contains(&function),
            Term::Binary(Div | Mod, [_, divisor]) => self.is_nonzero(divisor),
            Term::Binary(operator, _) => matches!(operator, Add | Subtract | Multiply | Read),
            Term::Not(_) | Term::Conditional(_) | Term::Quantified(..) => false,
            _ => true,
        }
    }

    fn is_nonzero(&self, term: TermId) -> bool {
        self.terms.as_number(term).is_some_and(|number| !number.is_zero())
    }

    /// Writes a whole formula or a quantifier's body. What it shares and `prepare` has not named
    /// gets a `let`.
    pub fn term(&mut self, root: TermId) -> String {
        let terms = self.terms;
        let is_opaque =
            |term| self.defined.contains(&term) || matches!(terms[term], Term::Quantified(..));
        let parts =
            |term| if is_opaque(term) { Vec::new() } else { terms[term].operands().to_vec() };
        let mut graph = Graph::default();
        graph.add(root, &parts);
        let size = |term, sizes: &FxHashMap<_, usize>| match terms[term] {
            Term::Quantified(..) if !self.defined.contains(&term) => SMALL + 1,
            _ => 1 + parts(term).iter().map(|it| sizes[it]).sum::<usize>(),
        };
        let named = graph.to_name(size, |term| term != root);
        let (outer, mut text) = (std::mem::take(&mut self.bound), String::new());
        for &term in &named {
            _ = write!(text, "(let ((%{} ", term.0);
            self.write(term, &mut text);
            text += ")) ";
            self.bound.insert(term);
        }
        self.write(root, &mut text);
        self.bound = outer;
        text + &")".repeat(named.len())
    }

    fn write(&mut self, term: TermId, text: &mut String) {
        let terms = self.terms;
        let head = match terms[term] {
            _ if self.defined.contains(&term) => return *text += &format!("${}", term.0),
            _ if self.bound.contains(&term) => return *text += &format!("%{}", term.0),
            Term::Quantified(quantifier, ..) => return self.quantified(quantifier, term, text),
            Term::Variable(id) => variable(terms, id),
            Term::Bound(index, _) => format!("?{}", self.depth - 1 - index),
            Term::Number(id) if terms[id] < IBig::ZERO => format!("(- {})", -&terms[id]),
            Term::Number(id) => terms[id].to_string(),
            Term::Boolean(truth) => truth.to_string(),
            Term::Null => symbols::NULL.into(),
            Term::Not(_) => "not".into(),
            Term::Binary(Operator::Equal, [left, _]) if self.tries_extensionality(left) => {
                symbols::equal(terms, terms.sort(left))
            }
            Term::Binary(operator, [_, right]) => self.operator(operator, right).into(),
            Term::Conditional(_) => "ite".into(),
            Term::Store(_) => "store".into(),
            Term::Apply(id, _) => function(terms, id),
            Term::Witness(_) => unreachable!("only proofs have witnesses"),
        };
        if terms[term].operands().is_empty() {
            return *text += &head;
        }
        _ = write!(text, "({head}");
        for &operand in terms[term].operands() {
            text.push(' ');
            self.write(operand, text);
        }
        text.push(')');
    }

    fn tries_extensionality(&self, side: TermId) -> bool {
        let sort = self.terms.sort(side);
        !self.has_plain_equations
            && self.terms.collection(sort).is_some()
            && self.functions.has_extensionality(sort)
    }

    fn operator(&self, operator: Operator, right: TermId) -> &'static str {
        match operator {
            Operator::And => "and",
            Operator::Or => "or",
            Operator::Implies => "=>",
            Operator::Equal => "=",
            Operator::Less => "<",
            Operator::AtMost => "<=",
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Div if self.is_nonzero(right) => "div",
            Operator::Mod if self.is_nonzero(right) => "mod",
            Operator::Div => symbols::DIV,
            Operator::Mod => symbols::MOD,
            Operator::Read => "select",
        }
    }

    /// Writes nested quantifiers of one kind as one, up to the first that has triggers.
    fn quantified(&mut self, quantifier: Quantifier, mut body: TermId, text: &mut String) {
        let (terms, outer) = (self.terms, self.depth);
        let (mut variables, mut triggers) = (Vec::new(), None);
        while let Term::Quantified(kind, of, inner) = terms[body]
            && kind == quantifier
            && triggers.is_none()
            && !self.defined.contains(&body)
        {
            variables.push(format!("(?{} {})", self.depth, sort(terms, of)));
            (triggers, body) = (terms.triggers(body), inner);
            self.depth += 1;
        }
        let mut patterns = String::new();
        for trigger in triggers.into_iter().flatten() {
            // Within a definition, a variable that only the trigger names is not declared.
            let is_declared = || {
                let named = terms.free_variables([body]);
                terms.free_variables(trigger.clone()).iter().all(|it| named.contains(it))
            };
            if self.can_match(trigger, self.depth - outer) && is_declared() {
                let trigger: Vec<_> = trigger.iter().map(|&pattern| self.term(pattern)).collect();
                _ = write!(patterns, " :pattern ({})", trigger.join(" "));
            }
        }
        let body = self.term(body);
        let body = if patterns.is_empty() { body } else { format!("(! {body}{patterns})") };
        let word = if quantifier == Quantifier::Forall { "forall" } else { "exists" };
        _ = write!(text, "({word} ({}) {body})", variables.join(" "));
        self.depth = outer;
    }

    /// Whether this trigger is a legal pattern for the innermost `variables` quantified variables.
    /// If it is not, it is left out, and the solver chooses a pattern itself.
    fn can_match(&self, trigger: &[TermId], variables: u32) -> bool {
        let (terms, mut covered, mut is_plain) = (self.terms, FxHashSet::default(), true);
        terms.walk(trigger.iter().copied(), |term| {
            is_plain &= self.fits_in_pattern(term) && !self.unmatchable.contains(&term);
            if let Term::Bound(index, _) = terms[term] {
                covered.extend((index < variables).then_some(index));
            }
            !self.defined.contains(&term)
        });
        let is_application = |&pattern: &TermId| !terms[pattern].operands().is_empty();
        is_plain && covered.len() == variables as usize && trigger.iter().all(is_application)
    }
}
