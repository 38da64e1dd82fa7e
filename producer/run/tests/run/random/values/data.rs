//! Values, and what the manual says of the operators on them.

use crate::random::tree::list;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Data {
    Int(i64),
    Bool(bool),
    /// 0 is `null`.
    Object(usize),
    Seq(Vec<Data>),
    Set(BTreeSet<Data>),
    /// How often each member occurs, which is never 0.
    Bag(BTreeMap<Data, usize>),
    Map(BTreeMap<Data, Data>),
    Leaf,
    Fork(Box<[Data; 3]>),
}

use Data::*;

impl Data {
    pub fn bag<'a>(members: impl IntoIterator<Item = &'a Data>) -> Data {
        let mut counts = BTreeMap::new();
        members.into_iter().for_each(|member| *counts.entry(member.clone()).or_default() += 1);
        Bag(counts)
    }

    pub fn int(&self) -> i64 {
        let Int(number) = self else { unreachable!("{self:?} is no integer") };
        *number
    }

    fn weight(&self) -> i64 {
        let Fork(parts) = self else { return 0 };
        parts[0].weight() + parts[1].int() + parts[2].weight()
    }
}

/// None where code fails. An array has been replaced by the sequence of its elements.
pub fn operate(form: &str, operands: &[Data]) -> Option<Data> {
    let count = |number: usize| Int(number as i64);
    let position = |at: &Data| usize::try_from(at.int()).ok();
    let times = |bag: &BTreeMap<Data, usize>, member: &Data| bag.get(member).copied().unwrap_or(0);
    Some(match (form, operands) {
        ("($ + $)", [Int(a), Int(b)]) => Int(a + b),
        ("($ - $)", [Int(a), Int(b)]) => Int(a - b),
        ("($ <= $)", [Int(a), Int(b)]) => Bool(a <= b),
        ("half($)", [Int(a)]) => (*a >= 0).then_some(Int(a / 2))?,
        ("(not $)", [Bool(a)]) => Bool(!a),
        ("($ = $)", [a, b]) => Bool(a == b),

        ("[]" | "[$]" | "[$, $]", _) => Seq(operands.into()),
        ("(|$|)" | "$.length", [Seq(s)]) => count(s.len()),
        ("$[$]", [Seq(s), at]) => s.get(position(at)?)?.clone(),
        ("last($)", [Seq(s)]) => s.last()?.clone(),
        ("$[..]", [all]) => all.clone(),
        ("$[$..$]", [Seq(s), from, to]) => Seq(s.get(position(from)?..position(to)?)?.into()),
        ("$[$..]", [Seq(s), from]) => Seq(s.get(position(from)?..)?.into()),
        ("$[..$]", [Seq(s), to]) => Seq(s.get(..position(to)?)?.into()),
        ("$[$ := $]", [Seq(s), at, element]) => {
            let mut changed = s.clone();
            *changed.get_mut(position(at)?)? = element.clone();
            Seq(changed)
        }
        ("($ + $)", [Seq(s), Seq(t)]) => Seq([&s[..], t].concat()),
        ("($ + [$])", [Seq(s), last]) => Seq(s.iter().chain([last]).cloned().collect()),
        ("($ in $)", [x, Seq(s)]) => Bool(s.contains(x)),
        ("($ <= $)", [Seq(s), Seq(t)]) => Bool(t.starts_with(s)),

        ("{$, $}", _) => Set(operands.iter().cloned().collect()),
        ("{each in $..$ | each != 1}", [Int(low), Int(high)]) => {
            Set((*low..*high).filter(|&it| it != 1).map(Int).collect())
        }
        ("set($)", [Seq(s)]) => Set(s.iter().cloned().collect()),
        ("(|$|)", [Set(s)]) => count(s.len()),
        ("($ in $)", [x, Set(s)]) => Bool(s.contains(x)),
        ("($ + $)", [Set(s), Set(t)]) => Set(s | t),
        ("($ - $)", [Set(s), Set(t)]) => Set(s - t),
        ("($ * $)", [Set(s), Set(t)]) => Set(s & t),
        ("($ <= $)", [Set(s), Set(t)]) => Bool(s.is_subset(t)),

        ("multiset($)", [Seq(s)]) => Data::bag(s),
        ("multiset($)", [Set(s)]) => Data::bag(s),
        ("$[$]", [Bag(m), x]) => count(times(m, x)),
        ("(|$|)", [Bag(m)]) => count(m.values().sum()),
        ("($ in $)", [x, Bag(m)]) => Bool(times(m, x) > 0),
        ("($ <= $)", [Bag(m), Bag(n)]) => Bool(m.keys().all(|x| times(m, x) <= times(n, x))),
        (_, [Bag(m), Bag(n)]) => {
            let combined = |x| match form {
                "($ + $)" => times(m, x) + times(n, x),
                "($ - $)" => times(m, x).saturating_sub(times(n, x)),
                _ => times(m, x).min(times(n, x)),
            };
            let counts = m.keys().chain(n.keys()).map(|x| (x.clone(), combined(x)));
            Bag(counts.filter(|it| it.1 > 0).collect())
        }

        ("{$ := $, $ := $}", _) => {
            Map(operands.chunks(2).map(|it| (it[0].clone(), it[1].clone())).collect())
        }
        ("$[$]", [Map(m), key]) => m.get(key)?.clone(),
        ("$[$ := $]", [Map(m), key, value]) => {
            Map(m.clone().into_iter().chain([(key.clone(), value.clone())]).collect())
        }
        ("($ in $)", [key, Map(m)]) => Bool(m.contains_key(key)),
        ("$.keys", [Map(m)]) => Set(m.keys().cloned().collect()),
        ("($ - $)", [Map(m), Set(keys)]) => {
            Map(m.clone().into_iter().filter(|it| !keys.contains(&it.0)).collect())
        }
        ("(|$|)", [Map(m)]) => count(m.len()),

        ("Leaf", []) => Leaf,
        ("Fork($, $, $)", [left, key, right]) => {
            Fork(Box::new([left, key, right].map(Data::clone)))
        }
        ("($ is Fork)", [tree]) => Bool(*tree != Leaf),
        ("weight($)", [tree]) => Int(tree.weight()),
        ("$.left", [Fork(parts)]) => parts[0].clone(),
        ("$.key", [Fork(parts)]) => parts[1].clone(),
        ("$.right", [Fork(parts)]) => parts[2].clone(),
        (_, [Leaf]) => return None,
        _ => unreachable!("{form} of {operands:?}"),
    })
}

/// As `hoarstone run` writes and reads it.
impl fmt::Display for Data {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Int(number) => write!(out, "{number}"),
            Bool(truth) => write!(out, "{truth}"),
            Object(0) => write!(out, "null"),
            Object(number) => write!(out, "#{number}"),
            Seq(elements) => write!(out, "[{}]", list(elements)),
            Set(members) => write!(out, "{{{}}}", list(members)),
            Bag(counts) => {
                let members = counts.iter().flat_map(|(member, &times)| vec![member; times]);
                write!(out, "multiset([{}])", list(members))
            }
            Map(entries) => {
                write!(out, "{{{}}}", list(entries.iter().map(|(k, v)| format!("{k} := {v}"))))
            }
            Leaf => write!(out, "Leaf"),
            Fork(parts) => write!(out, "Fork({})", list(&**parts)),
        }
    }
}
