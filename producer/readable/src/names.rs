//! The names of variables, classes and routines. No two things get one name, and none looks like notation.

use crate::Reader;
use crate::tree::{Tree, leaf, tree};
use hoarstone_check::tables::*;
use hoarstone_format::*;

const NOTATION: &str = "old fresh allocated min max abs seq set multiset map new in is for return break continue \
    nothing unchecked ghost lambda choose preserves requires ensures modifies returns extends";

impl Reader<'_> {
    /// A name of the certificate. It gets a `'` if it could be taken for notation or for a bound variable.
    pub fn word(&self, name: &str) -> Tree {
        let is_bound = name.strip_prefix(['i', 'o']).is_some_and(|it| it.parse::<u64>().is_ok());
        let is_taken = NOTATION
            .split_whitespace()
            .chain(self.elements.as_ref().map(|_| "length"))
            .any(|it| it == name);
        leaf(&format!("{name}{}", if is_bound || is_taken { "'" } else { "" }))
    }

    /// What encodes objects or passes results starts with `$`, wherever it is not folded away.
    pub fn name(&self, id: VariableId) -> Tree {
        let Variable { name, kind, .. } = &self.certificate.variables[id.index()];
        let roles = self.additions.creation.iter().flatten().zip(["$count", "$store", "$birth"]);
        match roles.chain(self.additions.class_field.iter().zip(["$class"])).find(|it| *it.0 == id)
        {
            Some((_, role)) => leaf(role),
            None if *kind == Kind::Global && name.starts_with("result_") => {
                leaf(&format!("${name}"))
            }
            None => self.word(name),
        }
    }

    /// A variable as a term, in which a field stands whole.
    pub fn variable(&self, id: VariableId) -> Tree {
        let is_field = self.certificate.variables[id.index()].kind == Kind::Field;
        if is_field && self.program.system.is_object_oriented() {
            tree("*._", [self.name(id)])
        } else {
            self.name(id)
        }
    }

    /// The same, for a variable that must be declared since the text has it.
    pub fn shown(&mut self, id: VariableId) -> Tree {
        self.variables.insert(self.name(id), id);
        self.variable(id)
    }

    pub fn is_local(&self, name: &Tree) -> bool {
        self.variables
            .get(name)
            .is_some_and(|id| self.certificate.variables[id.index()].kind == Kind::Local)
    }

    pub fn class_name(&self, class: usize) -> Tree {
        self.additions.classes.get(class).map_or(leaf("object"), |it| self.word(&it.name))
    }

    /// Whether the objects of one class are of another.
    pub fn is_within(&self, class: usize, other: usize) -> bool {
        other == 0
            || class == other
            || (class > 0 && self.additions.classes[class].above.contains(&other))
    }

    /// The numbers of the classes whose objects are of this one, as they stand in a test.
    pub fn numbers(&self, class: usize) -> Check<Tree> {
        let (classes, mut ranges) = (&self.additions.classes, Vec::<[usize; 2]>::new());
        for (number, own) in classes.iter().enumerate() {
            self.work.spend(own.above.len().strict_add(1))?;
            let is_below = self.is_within(number, class);
            let inherits =
                !is_below || classes[class].above.iter().all(|&it| self.is_within(number, it));
            require(inherits, "a class must list all that the classes above it list")?;
            if is_below && !own.is_abstract {
                let before = ranges.pop_if(|last| last[1].strict_add(1) == number);
                ranges.push([before.map_or(number, |it| it[0]), number]);
            }
        }
        crate::shallow(ranges.len())?;
        let ranges =
            ranges.into_iter().map(|range| tree("_.._", range.map(|it| leaf(&it.to_string()))));
        Ok(ranges.reduce(|earlier, last| tree("_|_", [earlier, last])).unwrap_or(leaf("{}")))
    }
}
