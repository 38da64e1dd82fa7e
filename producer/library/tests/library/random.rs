//! Whatever proof the producer finds for a random program, the checker accepts.
//!
//! A random claim is seldom true, so many preconditions here are contradictory: then every
//! obligation holds, and the derivation is built around arbitrary formulas. The formulas are small
//! and often the same, since the bookkeeping between assertions goes wrong where two coincide.

use crate::{on_threads, report};
use fastrand::Rng;
use hoarstone_library::{Options, Resources, Verdict};
use rayon::prelude::*;

const ROUTINES: u32 = 3;

struct Generator {
    rng: Rng,
    has_objects: bool,
    /// Whether all preconditions are contradictory.
    is_vacuous: bool,
    /// Which routines have a contract.
    contracts: [bool; ROUTINES as usize],
    /// The integers that the present body can name.
    names: Vec<&'static str>,
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.u32(..choices.len() as u32) as usize]
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn place(&mut self) -> String {
        match self.rng.u8(..8) {
            0 => format!("a[{}]", self.pick(&["0", "x"])),
            1 | 2 if self.has_objects => self.pick(&["f", "o.f"]).into(),
            _ => self.pick(&self.names.clone()).into(),
        }
    }

    fn integer(&mut self) -> String {
        match self.rng.u8(..8) {
            0 | 1 => self.pick(&["0", "1"]).into(),
            2 => format!(
                "{} {} {}",
                self.place(),
                self.pick(&["+", "-", "div"]),
                self.pick(&["1", "y"])
            ),
            _ => self.place(),
        }
    }

    fn guard(&mut self) -> String {
        match self.rng.u8(..10) {
            0 => self.pick(&["true", "false"]).into(),
            1 => self.pick(&["b", "not b", "not not b"]).into(),
            2 => format!(
                "({} {} {})",
                self.guard(),
                self.pick(&["and", "or", "==>", "<==>"]),
                self.guard()
            ),
            3 if self.has_objects => self.pick(&["o != null", "o = this", "this != null"]).into(),
            _ => format!(
                "{} {} {}",
                self.integer(),
                self.pick(&["=", "=", "<", "!="]),
                self.integer()
            ),
        }
    }

    fn assertion(&mut self, has_old: bool) -> String {
        match self.rng.u8(..10) {
            0 | 1 => "true".into(),
            2 if has_old => {
                let place = self.place();
                format!("{place} = old({place})")
            }
            3 => format!("({} k: int :: a[k] = x)", self.pick(&["forall", "exists"])),
            4 => format!("{} and {}", self.assertion(has_old), self.assertion(has_old)),
            _ => self.guard(),
        }
    }

    fn precondition(&mut self) -> String {
        let written = self.assertion(false);
        match (self.is_vacuous, self.one_in(2)) {
            (true, true) => self.pick(&["false", "x < x"]).into(),
            (true, false) => format!("{written} and 1 < 0"),
            (false, _) => written,
        }
    }

    /// Something that has to be proved.
    fn goal(&mut self) -> String {
        let written = self.assertion(true);
        match self.rng.u8(..3) {
            _ if self.is_vacuous => written,
            0 => format!("({written}) or not ({written})"),
            _ => "true".into(),
        }
    }

    /// Only a routine with a contract may be called by itself or by an earlier one.
    fn statements(&mut self, depth: u8, within: u32) -> String {
        let (count, scope) = (self.rng.u8(1..4), self.names.len());
        let statements = Vec::from_iter((0..count).map(|_| self.statement(depth, within)));
        self.names.truncate(scope);
        statements.join("; ")
    }

    fn statement(&mut self, depth: u8, within: u32) -> String {
        let inner = |generator: &mut Self| generator.statements(depth - 1, within);
        match self.rng.u8(..if depth == 0 { 9 } else { 14 }) {
            0 => "skip".into(),
            1 => format!("x, y := {}, {}", self.integer(), self.integer()),
            2 => format!("assert {}", self.goal()),
            3 => {
                let value = self.integer();
                self.names.push("l");
                format!("local l := {value}")
            }
            4 if self.has_objects => self.pick(&["o := new", "o := this", "o := null"]).into(),
            4 => format!("b := {}", self.guard()),
            5 | 6 => {
                let callee = self.rng.u32(..ROUTINES);
                if callee >= within && !self.contracts[callee as usize] {
                    return "skip".into();
                }
                let target = self.pick(&["", "x := ", "a[x] := "]);
                let receiver = if self.has_objects { self.pick(&["", "o."]) } else { "" };
                format!("{target}{receiver}m{callee}({})", self.integer())
            }
            7 | 8 => format!("{} := {}", self.place(), self.integer()),
            9 => format!("if {} then {} fi", self.guard(), inner(self)),
            10 => format!("if {} then {} else {} fi", self.guard(), inner(self), inner(self)),
            11 => format!("if {} -> {} fi", self.guard(), inner(self)),
            _ => {
                let (guard, invariant, measure) = (self.guard(), self.goal(), self.integer());
                format!(
                    "while {guard} invariant {invariant} decreases {measure} do {} od",
                    inner(self)
                )
            }
        }
    }

    fn routine(&mut self, number: u32) -> String {
        let mut clauses = String::new();
        self.names = vec!["x", "y", "n"];
        if self.contracts[number as usize] {
            clauses += &format!(" requires {} decreases {}", self.precondition(), self.integer());
            if self.is_vacuous && self.one_in(3) {
                clauses += self.pick(&[" modifies nothing", " modifies x, a"]);
            }
            self.names.push("r");
            if !self.one_in(3) {
                clauses += &format!(" ensures {}", self.goal());
            }
        }
        let (kind, body) =
            (if self.has_objects { "method" } else { "procedure" }, self.statements(2, number));
        format!("{kind} m{number}(n: int) returns (r: int){clauses} begin {body} end\n")
    }
}

fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let (has_objects, is_vacuous, contracts) =
        (rng.bool(), rng.bool(), [(); 3].map(|()| rng.u8(..3) > 0));
    let mut generator =
        Generator { rng, has_objects, is_vacuous, contracts, names: vec!["x", "y"] };
    let correctness =
        if is_vacuous { generator.pick(&["partial", "strong", "total"]) } else { "partial" };
    let mut text =
        format!("correctness {correctness}; var x, y: int; var b: bool; var a: int -> int;\n");
    text += if has_objects { "var o: object; field f: int;\n" } else { "" };
    if generator.one_in(3) {
        // With no parameter and no result, a call leaves the least in the assertions around it.
        let kind = if has_objects { "method" } else { "procedure" };
        let (requires, ensures, target) =
            (generator.precondition(), generator.goal(), generator.place());
        let body = format!("{target} := {}", generator.integer());
        return text
            + &format!("{kind} m() requires {requires} ensures {ensures} begin {body} end\n");
    }
    text.extend((0..ROUTINES).map(|number| generator.routine(number)));
    generator.names = vec!["x", "y"];
    let (pre, body) = (generator.precondition(), generator.statements(2, ROUTINES));
    text + &format!("theorem t: {{ {pre} }} {body} {{ {} }}\n", generator.goal())
}

#[test]
fn the_checker_accepts_every_proof_of_a_random_program() {
    let count = std::env::var("HOARSTONE_PROGRAMS").map_or(600, |it| it.parse().unwrap());
    let is_proved = |&seed: &u64| {
        let resources = Resources { budget: 20_000, ..Resources::default() };
        let (text, options) =
            (program(seed), Options { resources, search: false, ..Options::default() });
        let report = report(&text, &options);
        let is_rejected = report.diagnostics.iter().any(|it| it.code == "rejected");
        assert!(
            !is_rejected && report.verdict != Verdict::Invalid,
            "{text}{:#?}",
            report.diagnostics
        );
        report.verdict == Verdict::Proved
    };
    let proved = on_threads(|| (0..count).into_par_iter().filter(is_proved).count());
    assert!(proved as u64 > count / 2, "only {proved} of {count} reached the checker");
}
