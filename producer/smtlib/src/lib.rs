//! Writes the obligations of a program as one SMT-LIB script, so that other solvers can try them.
//!
//! An obligation must follow from the facts before it. The script asserts those facts, once for
//! all obligations that share them, and then asks whether the obligation can be false. The answer
//! `unsat` means that it holds. For `theorem t: { x > 0 } skip { x >= 1 }` that is, in essence:
//!
//! ```text
//! (declare-const x.1 Int)
//! (assert (< 0 x.1))
//! (push 1)
//! (assert (not (<= 1 x.1)))
//! (check-sat)
//! (pop 1)
//! ```
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod datatypes;
mod functions;
mod laws;
mod symbols;
mod terms;

use functions::Functions;
use hoarstone_derive::{Obligation, Obligations, Stated, Unit};
use hoarstone_program::Program;
use std::fmt::Write;
use symbols::{CHECKING, DIV, MOD, NULL, OBJECT};
use terms::Writer;

/// The work that a solver may spend on one obligation, in the solver's own units, unless a time is
/// asked for. It takes Z3 a few seconds.
const RESOURCE_LIMIT: u32 = 5_000_000;

/// A script that grows by one unit at a time.
pub struct Script<'a> {
    program: &'a Program,
    text: String,
    /// Known once the first unit has brought the program's functions in.
    functions: Option<Functions>,
}

impl<'a> Script<'a> {
    /// `timeout` is the number of seconds for each obligation, or 0 for no limit at all.
    ///
    /// SMT-LIB has no option for a time, so a timeout is written in Z3's dialect. Without one, the
    /// script is standard, and limits the solver's work instead.
    pub fn new(program: &'a Program, timeout: Option<u16>) -> Script<'a> {
        let limit = match timeout {
            None => format!("(set-option :reproducible-resource-limit {RESOURCE_LIMIT})\n"),
            Some(0) => String::new(),
            Some(seconds) => format!("(set-option :timeout {seconds}000)\n"),
        };
        let text = format!(
            "(set-option :print-success false)\n\
             {limit}\
             (set-logic ALL)\n\
             (declare-sort {OBJECT} 0)\n\
             (declare-const {NULL} {OBJECT})\n\
             (declare-const {CHECKING} Bool)\n\
             (define-fun {DIV} ((?0 Int) (?1 Int)) Int (ite (= ?1 0) 0 (div ?0 ?1)))\n\
             (define-fun {MOD} ((?0 Int) (?1 Int)) Int (ite (= ?1 0) ?0 (mod ?0 ?1)))\n"
        );
        Script { program, text, functions: None }
    }

    pub fn text(self) -> String {
        self.text
    }

    /// Adds the obligations of one unit. `title` gives the comment above each, which is one line.
    pub fn unit(&mut self, found: &Obligations, title: impl Fn(&Obligation) -> String) {
        let (terms, facts) = (found.terms, &found.facts);
        let tree = FactTree::new(facts);
        if tree.needed.is_empty() {
            return;
        }
        let (program, text) = (self.program, &mut self.text);
        let functions =
            &*self.functions.get_or_insert_with(|| Functions::introduce(program, terms, text));
        *text += "\n(push 1)\n";
        // A formula is written once if it is proved, and once more if it is assumed.
        let uses = |&index: &usize| {
            let count = usize::from(facts[index].obligation.is_some())
                + usize::from(tree.is_assumed(index));
            std::iter::repeat_n(facts[index].formula, count)
        };
        let mut rewrites = found.rewrites.clone();
        rewrites.retain(|&formula| functions.laws.iter().all(|law| law.formula != formula));
        let roots: Vec<_> =
            rewrites.iter().copied().chain(tree.needed.iter().flat_map(uses)).collect();
        // A function's termination must not rest on its own definition.
        let withheld = match found.unit {
            Unit::Functions(group) => &program.function_groups[group][..],
            _ => &[],
        };
        let mut commands = Commands { text, has_quantifiers: false };
        let laws = laws::of_use(&functions.laws, terms, roots.clone());
        laws.iter().for_each(|law| commands.assume(&law.symbol, true));
        let stated: Vec<_> =
            roots.iter().copied().chain(laws.iter().map(|it| it.formula)).collect();
        for function in functions.axioms_for(terms, &stated, withheld) {
            commands.assume(&symbols::axiom(terms, function), true);
        }
        let mut writer = Writer::new(terms, functions);
        writer.prepare(&roots, commands.text);
        for &rewrite in &rewrites {
            commands.assume(&writer.term(rewrite), writer.has_quantifier(rewrite));
        }
        // The assumed facts from the root to here, each with whether it opened a scope.
        let mut path: Vec<(usize, bool)> = Vec::new();
        for &index in &tree.needed {
            let (fact, formula) = (&facts[index], writer.term(facts[index].formula));
            while let Some((_, is_scoped)) = path.pop_if(|(above, _)| Some(*above) != fact.parent) {
                *commands.text += if is_scoped { "(pop 1)\n" } else { "" };
            }
            if let Some(obligation) = fact.obligation {
                commands.check(&title(obligation), &formula);
            }
            if tree.is_assumed(index) {
                // A fact must be taken back only if another branch of the tree comes after it.
                let is_scoped = tree.last_under(fact.parent) != Some(index);
                *commands.text += if is_scoped { "(push 1)\n" } else { "" };
                commands.assume(&formula, writer.has_quantifier(fact.formula));
                path.push((index, is_scoped));
            }
        }
        *commands.text += "(pop 1)\n";
    }
}

/// The facts of a unit form a tree, in which each may assume those above it. This is the part of
/// the tree that leads to obligations.
struct FactTree {
    /// The positions of its facts, parents first.
    needed: Vec<usize>,
    last_child: Vec<Option<usize>>,
    last_root: Option<usize>,
}

impl FactTree {
    fn new(facts: &[Stated]) -> FactTree {
        let (mut needed, mut last_child, mut last_root) = (vec![], vec![None; facts.len()], None);
        for (index, fact) in facts.iter().enumerate().rev() {
            if fact.obligation.is_some() || last_child[index].is_some() {
                let last = fact.parent.map_or(&mut last_root, |parent| &mut last_child[parent]);
                last.get_or_insert(index);
                needed.push(index);
            }
        }
        needed.reverse();
        FactTree { needed, last_child, last_root }
    }

    fn is_assumed(&self, fact: usize) -> bool {
        self.last_child[fact].is_some()
    }

    fn last_under(&self, parent: Option<usize>) -> Option<usize> {
        parent.map_or(self.last_root, |parent| self.last_child[parent])
    }
}

/// The assumptions and checks of one unit.
///
/// Z3 instantiates quantifiers at every `push`, where none of its limits apply, and it may never
/// come back. So an assumption with a quantifier is made to depend on the flag `CHECKING`, which
/// is asserted only just before a `check-sat`.
struct Commands<'a> {
    text: &'a mut String,
    has_quantifiers: bool,
}

impl Commands<'_> {
    fn assume(&mut self, formula: &str, has_quantifier: bool) {
        self.has_quantifiers |= has_quantifier;
        _ = match has_quantifier {
            true => writeln!(self.text, "(assert (=> {CHECKING} {formula}))"),
            false => writeln!(self.text, "(assert {formula})"),
        };
    }

    fn check(&mut self, title: &str, formula: &str) {
        _ = writeln!(self.text, "; {}\n(push 1)", title.replace(char::is_control, " "));
        if self.has_quantifiers {
            _ = writeln!(self.text, "(assert {CHECKING})");
        }
        _ = writeln!(self.text, "(assert (not {formula}))\n(check-sat)\n(pop 1)");
    }
}
