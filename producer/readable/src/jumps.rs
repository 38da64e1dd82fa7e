//! `for`, `break`, `continue` and `return`.
//!
//! A jump is an assignment of `true` to a Boolean local, after which nothing runs until its block ends.

use crate::code::each_list;
use crate::tree::{Tree, all, leaf, list, tree};

/// Folds the loops that count, and then the jumps of all loops.
pub fn loops(body: &Tree) -> Tree {
    let each = |body: &Tree, fold: fn(&Tree) -> Option<Tree>| {
        each_list(body, &|items| items.iter().map(|it| fold(it).unwrap_or(it.clone())).collect())
    };
    each(&each(&each(body, counting), continuing), breaking)
}

fn continuing(repeated: &Tree) -> Option<Tree> {
    let (body, head) =
        repeated.parts().split_last().filter(|_| matches!(repeated.head(), "while" | "for"))?;
    let [block] = body.parts() else { return None };
    Some(tree(repeated.head(), [head, &[tree(";", jumping(block, "continue", 0)?)]].concat()))
}

fn breaking(block: &Tree) -> Option<Tree> {
    block
        .matches("(begin (; ?a ?b))")
        .filter(|[_, only]| matches!(only.head(), "while" | "for"))?;
    jumping(block, "break", 1)?.pop()
}

/// Folds the jumps to the end of a routine's body.
pub fn returning(body: &Tree) -> Tree {
    let Some((last, others)) = body.parts().split_last().filter(|it| it.0.head() == "begin") else {
        return body.clone();
    };
    let inner = jumping(last, "return", usize::MAX)
        .map_or_else(|| returning(&last.parts()[0]), |it| tree(";", it));
    tree(";", [others, &[tree("begin", [inner])]].concat())
}

/// `for i in low..high`, with whatever else its guard asks for. The block of a flag moves outside it.
fn counting(block: &Tree) -> Option<Tree> {
    let [names, values, inner] = block.matches("(begin (; (local local ?a ?b) ?c))")?;
    let flagged = inner.matches("(begin (; (local local ?a false) ?b))");
    let [guard, body] = flagged.as_ref().map_or(&inner, |[_, it]| it).matches("(while ?a ?b)")?;
    let mut tests = guard.conjuncts();
    let [counter, limit] = tests.pop()?.matches("(< ?a ?b)")?;
    let (step, body) = body.parts().split_last()?;
    step.matches("(:= ?a (+ ?a 1))").filter(|[it]| *it == counter)?;
    let (guard, body) = (all(tests), tree(";", body.to_vec()));
    let [low, high] = match values.items() {
        [low] if names == counter && limit.head().parse::<i128>().is_ok() => [low.clone(), limit],
        [low, high]
            if names == list(vec![counter.clone(), limit.clone()])
                && !guard.mentions(&limit)
                && !body.mentions(&limit) =>
        {
            [low.clone(), high.clone()]
        }
        _ => return None,
    };
    let counting = tree("for", [guard, counter, low, high, body]);
    let Some([flag, _]) = flagged else { return Some(counting) };
    let local = tree("local", [leaf("local"), flag.clone(), leaf("false")]);
    (!values.mentions(&flag)).then(|| tree("begin", [tree(";", [local, counting])]))
}

/// The statements of a block that declares a flag, with `word` for setting it. A jump may leave this many loops.
fn jumping(block: &Tree, word: &str, loops: usize) -> Option<Vec<Tree>> {
    let ("begin", [body]) = block.view() else { return None };
    let (local, items) = body.parts().split_first()?;
    let [flag] = local.matches("(local local ?a false)")?;
    Jump { flag, word }.fold(items, loops)
}

struct Jump<'a> {
    flag: Tree,
    word: &'a str,
}

impl Jump<'_> {
    /// What a guard asks for besides that the flag is false, which must be asked.
    fn unguarded(&self, guard: &Tree) -> Option<Tree> {
        let mut tests = guard.conjuncts();
        let at = tests
            .iter()
            .take_while(|it| it.without("not").parts().is_empty())
            .position(|it| it.without("not") != it && *it.without("not") == self.flag)?;
        tests.remove(at);
        Some(all(tests)).filter(|rest| !rest.mentions(&self.flag))
    }

    /// The statements without the flag. None if the flag has any other use.
    fn fold(&self, items: &[Tree], loops: usize) -> Option<Vec<Tree>> {
        let (mut result, mut jumps) = (Vec::new(), false);
        for (position, item) in items.iter().enumerate() {
            if jumps {
                let [guard, rest] =
                    item.matches("(branch ?a ?b (;))").filter(|_| items[position..].len() == 1)?;
                let (guard, rest) = (self.unguarded(&guard)?, self.fold(rest.parts(), loops)?);
                let is_plain = guard.head() == "true";
                result.extend(if is_plain {
                    rest
                } else {
                    vec![tree("branch", [guard, tree(";", rest), leaf(";")])]
                });
            } else if item.matches("(:= ?a true)").is_some_and(|[it]| it == self.flag) {
                result.push(leaf(self.word));
                jumps = true;
            } else if item.mentions(&self.flag) {
                let is_loop = matches!(item.head(), "while" | "for");
                let (loops, mut parts) =
                    (loops.checked_sub(is_loop.into())?, item.parts().to_vec());
                for (at, part) in parts.iter_mut().enumerate() {
                    *part = match part.head() {
                        ";" => tree(";", self.fold(part.parts(), loops)?),
                        _ if is_loop && at == 0 => self.unguarded(part)?,
                        _ => Some(part.clone()).filter(|it| !it.mentions(&self.flag))?,
                    };
                }
                result.push(tree(item.head(), parts));
                jumps = true;
            } else {
                result.push(item.clone());
            }
        }
        Some(result)
    }
}
