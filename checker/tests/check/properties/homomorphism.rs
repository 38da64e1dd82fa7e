//! The Homomorphism Lemma, `Θ(p[u := t]) ≡ Θ(p)[Θ(u) := Θ(t)]`, on the paper's own syntax.
//!
//! The checker stores `e.f` and `f[e]` alike and has one substitution for both. Here they are
//! different trees, with a substitution each, and the checker must agree with both.

use super::trials;
use crate::support::*;
use Tree::*;
use fastrand::Rng;

#[derive(Clone, Debug, PartialEq)]
enum Tree {
    /// A simple variable or a constant.
    Name(&'static str),
    /// `a[s̄]`, for a normal array.
    Element(&'static str, Vec<Tree>),
    /// `e.a[s̄]` or `e.x`, for an instance variable.
    Navigation(Box<Tree>, &'static str, Vec<Tree>),
    /// Any other construct, as its text with `#` for each operand.
    Form(&'static str, Vec<Tree>),
}

impl Tree {
    fn map(&self, change: &dyn Fn(&Tree) -> Tree) -> Tree {
        let all = |trees: &[Tree]| trees.iter().map(change).collect();
        match self {
            Name(name) => Name(name),
            Element(array, subscripts) => Element(array, all(subscripts)),
            Navigation(owner, field, subscripts) => {
                Navigation(change(owner).into(), field, all(subscripts))
            }
            Form(text, operands) => Form(text, all(operands)),
        }
    }

    /// `self[u := t]`, by Section 6.2, with any owner in place of `this` (Section 10.1).
    fn substitute(&self, u: &Tree, t: &Tree) -> Tree {
        let inner = self.map(&|part| part.substitute(u, t));
        let aliases: Vec<(&Tree, &Tree)> = match (&inner, u) {
            (Name(_), _) if self == u => return t.clone(),
            (Element(a, s), Element(b, at)) if a == b => s.iter().zip(at).collect(),
            (Navigation(e, a, s), Navigation(owner, b, at)) if a == b => {
                [(&**e, &**owner)].into_iter().chain(s.iter().zip(at)).collect()
            }
            _ => return inner,
        };
        let equations =
            aliases.into_iter().map(|(a, b)| Form("(# = #)", vec![a.clone(), b.clone()]));
        let alias = equations.reduce(|a, b| Form("(# and #)", vec![a, b])).unwrap();
        Form("if # then # else # fi", vec![alias, t.clone(), inner])
    }

    fn theta(&self) -> Tree {
        match self.map(&Tree::theta) {
            Navigation(owner, field, subscripts) => {
                Element(field, [vec![*owner], subscripts].concat())
            }
            other => other,
        }
    }

    fn text(&self) -> String {
        let subscripted =
            |trees: &[Tree]| String::from_iter(trees.iter().map(|t| format!("[{}]", t.text())));
        match self {
            Name(name) => name.to_string(),
            Element(array, subscripts) => format!("{array}{}", subscripted(subscripts)),
            Navigation(owner, field, subscripts) => {
                format!("{}.{field}{}", owner.text(), subscripted(subscripts))
            }
            Form(text, operands) => {
                operands.iter().fold(text.to_string(), |text, t| text.replacen('#', &t.text(), 1))
            }
        }
    }
}

/// Makes trees whose objects may be these names.
struct Trees<'a>(&'a mut Rng, &'static [&'static str]);

impl Trees<'_> {
    fn object(&mut self, depth: u8) -> Tree {
        match self.0.u8(..=depth) {
            0 => Name(self.0.choice(self.1).unwrap()),
            less => Navigation(self.object(less - 1).into(), "next", vec![]),
        }
    }

    fn location(&mut self, depth: u8) -> Tree {
        match self.0.u8(..5) {
            0 => Name("x"),
            1 => Element("a", vec![self.integer(depth)]),
            2 => Element("grid", vec![self.integer(depth), self.integer(depth)]),
            3 => Navigation(self.object(depth).into(), "f", vec![]),
            _ => Navigation(self.object(depth).into(), "items", vec![self.integer(depth)]),
        }
    }

    fn integer(&mut self, depth: u8) -> Tree {
        match self.0.u8(..=depth) {
            0 => Name(self.0.choice(["x", "y", "1"]).unwrap()),
            less if self.0.u8(..4) == 0 => {
                Form("(# + #)", vec![self.integer(less - 1), self.integer(less - 1)])
            }
            less => self.location(less - 1),
        }
    }

    fn assertion(&mut self) -> Tree {
        let quantified = Trees(self.0, &["this", "i"]).location(2);
        let parts = vec![self.location(2), self.integer(3), quantified, self.integer(2)];
        Form("# <= # or (forall i: object :: # < #)", parts)
    }
}

#[test]
fn both_systems_accept_the_papers_substitution() {
    let (mut tried, mut aliased) = (0, 0);
    for mut rng in trials(1000) {
        let mut trees = Trees(&mut rng, &["this", "this", "o", "null"]);
        let (u, t) = match trees.0.u8(..4) {
            0 => (Navigation(trees.object(1).into(), "next", vec![]), trees.object(2)),
            _ => (trees.location(1), trees.integer(2)),
        };
        let p = trees.assertion();
        let pre = p.substitute(&u, &t);
        assert_eq!(pre.theta(), p.theta().substitute(&u.theta(), &t.theta()));
        let axiom =
            if let Navigation(..) = u { Rule::InstanceAssignment } else { Rule::Assignment };
        let (own, image) =
            ([&pre, &u, &t, &p].map(Tree::clone), [&pre, &u, &t, &p].map(Tree::theta));
        for (system, rule, [pre, u, t, p]) in
            [("PO+", axiom, own), ("PR+", Rule::Assignment, image)]
        {
            let formula = |pre: &Tree| {
                format!("{{{}}} {} := {} {{{}}}", pre.text(), u.text(), t.text(), p.text())
            };
            let mut b = Builder::new(system, "");
            let step = b.step(rule.clone(), &formula(&pre));
            accepts(&b);
            let model = Model::standard(&b);
            assert!(
                !(0..5).any(|_| model.refutes(b.conclusion(step), &model.random_state(&mut rng)))
            );
            b.step(rule, &formula(&p));
            assert_eq!(b.last_step().is_ok(), pre == p, "{}", formula(&p));
        }
        (tried, aliased) = (tried + 1, aliased + usize::from(pre != p));
    }
    println!("homomorphism: {tried} assignments, {aliased} of which change the assertion");
    assert!(aliased >= 300);
}
