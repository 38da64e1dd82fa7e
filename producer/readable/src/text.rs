//! Trees as text. A head may have a tag, as `seq/+` has, which is not shown.

use crate::tree::{Tree, tree};

const COLUMNS: usize = 100;

/// How tightly an operator binds, and its text. There `@` is the operator, and a digit is the next
/// operand and how tightly that must bind. A `_` is an operand that needs brackets only at the start.
fn layout(head: &str) -> (u8, &str) {
    match head {
        "forall" | "exists" | "lambda" | "choose" => (0, "@ _ :: _"),
        "==>" => (2, "3 @ 2"),
        "or" => (3, "3 @ 4"),
        "and" => (4, "4 @ 5"),
        "not" => (5, "@ 9"),
        "=" | "!=" | "<" | "<=" | "in" | "is" => (6, "7 @ 7"),
        "has" => (6, "9.$class in _"),
        "+" | "-" => (7, "7 @ 8"),
        "*" | "div" | "mod" => (8, "8 @ 9"),
        "old" | "fresh" | "allocated" | "min" | "max" | "abs" | "set" | "multiset" => (9, "@(_)"),
        "if" => (9, "if _ then _ else _ fi"),
        "new" | "unchecked" => (9, "@ _"),
        "call" => (9, "0(_)"),
        "send" => (9, "9._(_)"),
        "ghost" => (0, "0"),
        ":" => (9, "0: _"),
        ":=" => (9, "0 := _"),
        "_[_:=_]" => (9, "_[_ := _]"),
        "local" => (9, "0 _ := _"),
        "begin" => (9, "begin_end"),
        "branch" => (9, "if _ then_else_fi"),
        "->" => (9, "if _ ->_fi"),
        "while" => (9, "while _ do_od"),
        template => (9, template),
    }
}

impl Tree {
    /// The text, in brackets unless it binds as tightly as is needed.
    pub fn text(&self, needed: u8) -> String {
        let (strength, text) = self.shortened().unwrap_or_else(|| {
            let head = self.head().rsplit('/').next().unwrap_or_default();
            let (strength, template) =
                if self.parts().is_empty() { (9, "@") } else { layout(head) };
            let mut parts = self.parts().iter();
            let pieces = template.bytes().enumerate().map(|piece| match piece {
                (_, b'@') => head.into(),
                (0, b'_') => parts.next().map_or(String::new(), |it| it.text(9)),
                (_, b'_') => parts.next().map_or(String::new(), |it| it.text(0)),
                (_, digit @ b'0'..=b'9') => {
                    parts.next().map_or(String::new(), |it| it.text(digit & 15))
                }
                (_, other) => char::from(other).into(),
            });
            (strength, pieces.collect())
        });
        if strength < needed { format!("({text})") } else { text }
    }

    /// The text of lists, and of the forms that the source writes more briefly.
    fn shortened(&self) -> Option<(u8, String)> {
        let joined = |parts: &[Tree]| Vec::from_iter(parts.iter().map(|it| it.text(0))).join(", ");
        Some(match self.view() {
            (",", items) => (9, joined(items)),
            (";", _) => (9, format!("\n  {}\n", self.lines().replace('\n', "\n  "))),
            ("_._" | "send", [this, _, ..]) if this.head() == "this" => (
                9,
                self.parts()[1].text(0)
                    + &self.parts().get(2).map_or(String::new(), |it| format!("({})", it.text(0))),
            ),
            ("and", [left, right]) => match (left.view(), right.view()) {
                (("<" | "<=", [_, middle]), (order @ ("<" | "<="), [same, high]))
                    if middle == same =>
                {
                    (5, format!("{} {order} {}", left.text(0), high.text(7)))
                }
                _ => return None,
            },
            ("|_|", [elements]) if elements.head() == "_[..]" => {
                (9, elements.parts()[0].text(9) + ".length")
            }
            ("seq/_[_]" | "seq/_[.._]" | "seq/_[_..]", [elements, at])
                if elements.head() == "_[..]" =>
            {
                (9, tree(self.head(), [elements.parts()[0].clone(), at.clone()]).text(0))
            }
            ("if", [test, then, otherwise]) if otherwise.view().0 == "if" => {
                (9, format!("if {} then {} el{}", test.text(0), then.text(0), otherwise.text(0)))
            }
            ("branch", [guard, then, otherwise])
                if let Some([_, _, _]) = otherwise.matches("(; (branch ?a ?b ?c))") =>
            {
                (9, format!("if {} then{}el{}", guard.text(0), then.text(0), otherwise.lines()))
            }
            ("branch", [guard, then, otherwise]) if otherwise.parts().is_empty() => {
                (9, format!("if {} then{}fi", guard.text(0), then.text(0)))
            }
            ("for", [guard, counter, low, high, body]) => {
                let guard = if guard.head() == "true" {
                    String::new()
                } else {
                    format!(" while {}", guard.text(0))
                };
                (
                    9,
                    format!(
                        "for {} in {}..{}{guard} do{}od",
                        counter.text(0),
                        low.text(7),
                        high.text(7),
                        body.text(0)
                    ),
                )
            }
            _ => return None,
        })
    }

    /// A list of statements. The last needs no `begin` and `end` around its locals.
    pub fn lines(&self) -> String {
        let Some((last, others)) = self.parts().split_last() else { return "skip".into() };
        let last = if last.head() == "begin" { last.parts()[0].lines() } else { last.text(0) };
        String::from_iter(others.iter().map(|it| it.text(0) + ";\n")) + &last
    }
}

/// Breaks the long lines, before a connective where one is near the margin.
pub fn wrapped(text: &str) -> String {
    let mut result = String::new();
    for mut rest in text.lines() {
        let indentation = rest.find(|it| it != ' ').unwrap_or(0).min(COLUMNS / 2).strict_add(3);
        let mut room = COLUMNS;
        while let Some(window) = rest.get(..=room) {
            let late = |gap: &&str| window.rfind(gap).filter(|&at| at > room / 2);
            let gap = [" ==> ", " or ", " and ", " then ", " else ", " "].iter().find_map(late);
            let Some(at) = gap.or_else(|| Some(rest[room..].find(' ')?.strict_add(room))) else {
                break;
            };
            result += &format!("{}\n{:indentation$}", &rest[..at], "");
            (rest, room) = (&rest[at..], COLUMNS.strict_sub(indentation));
        }
        result += &format!("{rest}\n");
    }
    result
}
