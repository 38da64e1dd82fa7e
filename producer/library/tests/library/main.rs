//! The library, as the command and an editor use it.

mod cache;
mod control;
mod imports;
mod random;
mod warnings;

use hoarstone_library::{Input, Options, Report, thread_pool, verify};

fn on_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread_pool(2).unwrap().install(work)
}

fn input(text: &str) -> Input<'_> {
    Input::Memory { name: "p.hoare", bytes: text.as_bytes() }
}

fn report(text: &str, options: &Options) -> Report {
    verify(input(text), options).unwrap()
}

/// Has a unit of each kind, hints to search for, and a failure. Each line is one declaration.
const PROGRAM: &str = "\
correctness total;
var x, y, i: int;
function twice(n: int): int decreases n := if n <= 0 then 0 else 2 + twice(n - 1) fi;
lemma even(n: int) requires n >= 0 ensures twice(n) = 2 * n decreases n;
procedure helper() begin y := 1 end
procedure grow() ensures x > old(x) begin x := x + 1 end
procedure down(n: int) requires n >= 0 ensures y = 0 begin if n > 0 then down(n - 1) else y := 0 fi end
theorem counts: { x >= 0 } i := 0; y := 0; while i < x do i := i + 1; y := y + 2 od { y = 2 * x }
theorem calls: { x = 0 } grow(); helper() { x >= y }
theorem wrong: { x >= 0 } x := x - 1 { x >= 0 }
";
