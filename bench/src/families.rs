//! Generates true programs of any size N, to see how cost grows.
//!
//! For example, `hoarstone-bench generate branches 3` prints a body with three conditionals in a row.

pub type Family = (&'static str, fn(usize) -> String);

/// The families whose proofs should be linear in N.
pub const LINEAR: [Family; 6] = [
    ("methods", methods),
    ("assignments", assignments),
    ("branches", branches),
    ("writes", writes),
    ("calls", calls),
    ("fields", fields),
];

/// Clients of objects. Their proofs should be linear in N too, but each step of N is four calls.
pub const CLIENTS: [Family; 2] =
    [("recursive-stacks", recursive_stacks), ("owned-stacks", owned_stacks)];

/// The families whose proofs are exponential in N.
pub const HARD: [Family; 2] =
    [("boolean-pigeonhole", boolean_pigeonhole), ("integer-pigeonhole", integer_pigeonhole)];

pub fn named(name: &str) -> Option<fn(usize) -> String> {
    LINEAR
        .iter()
        .chain(&CLIENTS)
        .chain(&HARD)
        .find(|family| family.0 == name)
        .map(|family| family.1)
}

fn joined(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}

fn theorem(
    declarations: &str,
    pre: &str,
    body: impl Iterator<Item = String>,
    post: &str,
) -> String {
    format!("{declarations}\ntheorem t: {{ {pre} }}\n{}\n{{ {post} }}\n", joined(body, ";\n"))
}

/// N methods, each with a loop, a conditional and a call of the one before.
fn methods(n: usize) -> String {
    let head = |k| format!("method m{k}(n: int) requires n >= 0 ensures total >= old(total) + n");
    let method = |k: usize| {
        format!(
            "{}\nbegin\n  local i := 0;\n  \
             while i < n invariant 0 <= i <= n and total >= old(total) + i do\n    \
             if peer = this then total := total + {} else total := total + 1 fi;\n    \
             i := i + 1\n  od;\n  this.m{}(i + {k})\nend\n",
            head(k),
            k + 1,
            k - 1
        )
    };
    let rest = joined((1..n).map(method), "");
    format!(
        "field total: int;\nfield peer: object;\n{} begin total := total + n end\n{rest}",
        head(0)
    )
}

/// One body of N assignments.
fn assignments(n: usize) -> String {
    let steps = ["x, y := x + z, y - z", "y, z := y + 1, z - 1", "z, x := x, z"];
    theorem(
        "var x, y, z: int;",
        "x + y + z = 0",
        (0..n).map(|k| steps[k % 3].into()),
        "x + y + z = 0",
    )
}

/// One body of N conditionals in a row, and so of 2^N paths.
fn branches(n: usize) -> String {
    let branch =
        |k| format!("if c[{k}] then x, y := x + 1, y + 2 else x := x - 1 fi; assert x <= y");
    theorem("var x, y: int;\nvar c: int -> bool;", "x <= y", (0..n).map(branch), "x <= y")
}

/// One body of N writes to an array field, any two of which may alias.
fn writes(n: usize) -> String {
    let declarations = "var p: object;\nvar at: int -> int;\nfield cell: int -> int;";
    let write = |k: usize| format!("cell[at[{k}]] := cell[at[{}]] + 1", k + 1);
    theorem(declarations, "p != this", (0..n).map(write), "p.cell[0] = old(p.cell[0])")
}

/// One body of N calls.
fn calls(n: usize) -> String {
    let declarations = "var p, q: object;\nfield n: int;\n\
        method add(k: int) modifies n ensures n = old(n) + k begin n := n + k end";
    let post = format!("p.n = {}", (0..n).step_by(2).sum::<usize>());
    let call = |k: usize| format!("{}.add({k})", ["p", "q"][k % 2]);
    theorem(declarations, "p != null and q != null and p != q and p.n = 0", (0..n).map(call), &post)
}

/// N fields, each with a method and a theorem.
fn fields(n: usize) -> String {
    let field = |k: usize| {
        let next = (k + 1) % n;
        format!(
            "field f{k}: int;\n\
             method bump{k}() ensures f{k} = old(f{k}) + 1 begin f{k} := f{k} + 1 end\n\
             theorem t{k}: {{ f{next} = 0 }} bump{k}(); bump{k}() {{ f{k} = old(f{k}) + 2 and f{next} = 0 }}\n"
        )
    };
    joined((0..n).map(field), "")
}

fn recursive_stacks(n: usize) -> String {
    let creation = "local s := new Stack; local t := new Stack";
    two_stacks(include_str!("../clients/recursive_stack.hoare"), creation, n)
}

fn owned_stacks(n: usize) -> String {
    let creation = "local s := new Stack; s.init(); local t := new Stack; t.init()";
    two_stacks(include_str!("../clients/owned_stack.hoare"), creation, n)
}

/// N pushes on each of two stacks in turn, and then N pops, of which the last give the first items.
fn two_stacks(class: &str, creation: &str, n: usize) -> String {
    let pushes = (0..n).map(|k| format!("s.push({k}); t.push({})", 100 + k));
    let pops = (0..n).map(|_| "a := s.pop(); b := t.pop()".to_owned());
    let calls = joined(pushes.chain(pops), ";\n");
    format!(
        "{class}method two() returns (a: int, b: int) ensures a = 0 and b = 100\n\
         begin\n{creation};\n{calls}\nend\n"
    )
}

fn pairs_of_pigeons(holes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..=holes).flat_map(|later| (0..later).map(move |earlier| (earlier, later)))
}

/// If N + 1 pigeons sit in N holes, two share one.
fn boolean_pigeonhole(n: usize) -> String {
    let seats =
        |pigeon, separator| joined((0..n).map(|hole| format!("p{pigeon}_{hole}")), separator);
    let declarations =
        joined((0..=n).map(|pigeon| format!("var {}: bool;", seats(pigeon, ", "))), "\n");
    let seated = joined((0..=n).map(|pigeon| format!("({})", seats(pigeon, " or "))), " and ");
    let shared = pairs_of_pigeons(n)
        .flat_map(|(a, b)| (0..n).map(move |hole| format!("p{a}_{hole} and p{b}_{hole}")));
    theorem(&declarations, &seated, ["skip".into()].into_iter(), &joined(shared, " or "))
}

/// Of N + 1 integers below N, two are equal.
fn integer_pigeonhole(n: usize) -> String {
    let declarations = format!("var {}: int;", joined((0..=n).map(|k| format!("x{k}")), ", "));
    let bounded = joined((0..=n).map(|k| format!("0 <= x{k} < {n}")), " and ");
    let equal = joined(pairs_of_pigeons(n).map(|(a, b)| format!("x{a} = x{b}")), " or ");
    theorem(&declarations, &bounded, ["skip".into()].into_iter(), &equal)
}
