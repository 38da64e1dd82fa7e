//! The failure statements that only say when an expression fails.
//!
//! A reader takes `x := o.f` to fail if `o` is `null`. So `if o != null -> x := o.f fi` is shown as that,
//! a guard that asks for more is shown, and a statement that lacks a check is marked `unchecked`.

use crate::Reader;
use crate::tree::{Tree, all, leaf, tree};

/// A formula that holds, or must hold, wherever all of some premises do.
#[derive(Clone)]
struct Condition {
    premises: Vec<Tree>,
    formula: Tree,
}

/// Adds the conditions that together are the formula.
fn split(formula: &Tree, premises: &[Tree], conditions: &mut Vec<Condition>) {
    match formula.view() {
        ("and", sides) => sides.iter().for_each(|side| split(side, premises, conditions)),
        ("==>", [left, right]) => split(right, &[premises, &left.conjuncts()].concat(), conditions),
        _ => conditions.push(Condition { premises: premises.to_vec(), formula: formula.clone() }),
    }
}

fn conditions(formula: &Tree) -> Vec<Condition> {
    let mut conditions = Vec::new();
    split(formula, &[], &mut conditions);
    conditions
}

impl Reader<'_> {
    fn follow(&self, goals: &[Condition], known: &[Condition]) -> bool {
        goals.iter().all(|goal| {
            let gives = |it: &Condition| {
                it.formula == goal.formula
                    && it.premises.iter().all(|it| goal.premises.contains(it))
            };
            let cost = known.len().strict_mul(goal.premises.len().strict_add(1));
            self.work.spend(cost).is_ok()
                && (goal.premises.contains(&goal.formula) || known.iter().any(gives))
        })
    }

    /// Adds what must hold for the expressions of a tree not to fail, where they are reached by this path.
    fn demand(&self, whole: &Tree, path: &[Tree], needed: &mut Vec<Condition>) {
        let (head, parts) = whole.view();
        if matches!(head, "ghost" | ";") || self.work.spend(path.len()).is_err() {
            return;
        }
        for (position, part) in parts.iter().enumerate() {
            let step = match (head, position) {
                ("and" | "==>" | "if", 1) => parts[0].conjuncts(),
                ("or", 1) | ("if", 2) => vec![self.fold("not", [parts[0].clone()])],
                _ => Vec::new(),
            };
            self.demand(part, &[path, &step].concat(), needed);
        }
        let check = match (head, parts) {
            ("_._" | "_[..]", [owner, ..]) if owner.head() != "this" => "(!= ?a null)",
            ("div" | "mod", [_, divisor])
                if !divisor.head().parse().is_ok_and(|it: i128| it != 0) =>
            {
                "(!= ?b 0)"
            }
            ("seq/_[_]" | "seq/_[_:=_]", _) => "(and (<= 0 ?b) (< ?b (|_| ?a)))",
            ("seq/_[.._]" | "seq/_[_..]", _) => "(and (<= 0 ?b) (<= ?b (|_| ?a)))",
            ("new array[_]", _) => "(<= 0 ?a)",
            ("map/_[_]", _) => "(in ?b ?a)",
            ("part/_._", _) => "(is ?a ?c)",
            _ => return,
        };
        split(&self.fill(check, &Vec::from_iter(parts)), path, needed);
    }

    /// A list of statements without the checks that a reader expects.
    pub fn checked(&self, body: &Tree) -> Tree {
        tree(";", self.checked_after(body.parts(), &[]).0)
    }

    /// The same where some conditions were just checked. Also gives what the first statement needs.
    fn checked_after(
        &self,
        items: &[Tree],
        mut known: &[Condition],
    ) -> (Vec<Tree>, Vec<Condition>) {
        let (mut result, mut first) = (Vec::new(), None);
        for item in items {
            let (mut parts, mut needed) = (item.parts().to_vec(), Vec::new());
            self.demand(item, &[], &mut needed);
            let mut is_checked = self.follow(&needed, known);
            match item.view() {
                ("->", [guard, body]) => {
                    let given = conditions(guard);
                    let (body, inner) = self.checked_after(body.parts(), &given);
                    let mut extra = guard.conjuncts();
                    extra.retain(|it| !self.follow(&conditions(it), &inner));
                    is_checked = self.follow(&needed, &given);
                    needed.clear();
                    if extra.is_empty() && is_checked {
                        result.extend(body);
                        (known, _) = (&[], first.get_or_insert(needed));
                        continue;
                    }
                    parts = vec![all(extra), tree(";", body)];
                }
                ("begin", [body]) => {
                    let inner;
                    (inner, needed) = self.checked_after(body.parts(), known);
                    parts = vec![tree(";", inner)];
                }
                ("while", [guard, body]) => {
                    // The guard is evaluated again after each round, whose end must check it.
                    let last = body.parts().last().and_then(|it| it.matches("(-> ?a (;))"));
                    let given = conditions(&last.clone().map_or(leaf("true"), |[it]| it));
                    let is_recheck = last.is_some() && self.follow(&given, &needed);
                    is_checked &= self.follow(&needed, &given);
                    let body = &body.parts()[..body.parts().len().strict_sub(is_recheck.into())];
                    parts = vec![guard.clone(), tree(";", self.checked_after(body, &[]).0)];
                }
                _ => parts
                    .iter_mut()
                    .filter(|it| it.head() == ";")
                    .for_each(|it| *it = self.checked(it)),
            }
            let item = tree(item.head(), parts);
            // What is marked may not fail where a reader expects it, so no check is hidden for its sake.
            first.get_or_insert(if is_checked { needed } else { Vec::new() });
            result.push(if is_checked { item } else { tree("unchecked", [item]) });
            known = &[];
        }
        (result, first.unwrap_or_default())
    }
}
