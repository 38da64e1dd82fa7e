//! The collections, which are known by the digests of their definitions.
//!
//! A function's digest covers its body, all that this applies, and the shapes of their datatypes. It
//! covers no name and no type of elements. Any other definition is printed in full, whatever its name.

use crate::Reader;
use crate::tree::{Tree, leaf, list, tree};
use hoarstone_check::tables::*;
use hoarstone_format::*;

/// The first half of each digest, and how the function is written. `docs/collections.md` has the definitions.
const STANDARD: [(&str, &str); 37] = [
    ("9ff21ae558388e6ff8c157f9facac787", "seq/[]"),
    ("97944c559f1b6d3b8384d1840cf71b7a", "seq/prepend"),
    ("d2e97bb56e0d1cf339f95241039e0360", "|_|"),
    ("33801e93a93f793d1b424f3130573482", "seq/_[_]"),
    ("0402b289a2ceb8cd0a849441a2ff773e", "seq/_[_:=_]"),
    ("f3f589a0899810256d0099def877daff", "seq/_[.._]"),
    ("a249995117d8ab7450632502ce024a04", "seq/_[_..]"),
    ("c3e3be6acf84932516322dfaccbfe3b4", "seq/+"),
    ("7e13110e1541d514e05af362d63e384d", "contains"),
    ("50d659e77a2a84defc7abe110bb716fa", "seq/<="),
    ("b7226188175ba8c16fcee96c45afb5f2", "repeat"),
    ("759c7992debd1c3661c05ae6139a9edd", "set/set"),
    ("21b13f6421f50ab2cbf5d8060231c8a1", "{}"),
    ("921c5451825a0609b65cfeb582a947b0", "set/insert"),
    ("517aafb1eebfdfd29c875a6f64a5f2fc", "|_|"),
    ("4ae29bb8d9d56e361b704d2d6b1dad2e", "contains"),
    ("0ed3290558568de475713a75db74957c", "set/+"),
    ("5a9423d2ec817a39b84f65b25f025fca", "set/-"),
    ("5a6bf46eb80c9e5b89905ec11cf2b7fe", "set/*"),
    ("36bfd6b18dea8baf9b82466fc836fc26", "set/<="),
    ("58fd866300bcce65a8d1c2e5097f3dad", "filter"),
    ("5fe7d589c5d12f39efc68146b523faac", "multiset/multiset"),
    ("9501cc590e58647c9452810b6456c045", "multiset"),
    ("83d70fac29d4cfe600ecd970234cb2e6", "multiset{}"),
    ("36b0324563bb8a5db4ce672f26c35a59", "multiset/insert"),
    ("5c2f43048dcb5cfd49b8aab8983ca35d", "|_|"),
    ("042c1e0b7993c9f731a6e9d80cfd9c38", "multiset/_[_]"),
    ("bb541a49f4a11587650d3a359347972c", "multiset/+"),
    ("15b1bcaeeafeb81c7f4deba77bbfb432", "multiset/-"),
    ("0f35ef182483cceb533b6cb11bf3465f", "multiset/*"),
    ("00e639566b4ef6252402dbd907d31294", "multiset/<="),
    ("1531a72d9954b6b8e6e9c2c2f5ea4b2b", "map/$map(_)"),
    ("6de8d5f97b7a19de158ca893432c00b0", "{}"),
    ("8cd320fb43e9fc251cc33f765fcfed7b", "map/_[_]"),
    ("ccb0b2259982d07ca8ca6f9c9bb43113", "map/_[_:=_]"),
    ("ffbef9b326baf5091807e6a6b219601a", "_.keys"),
    ("16c66a557e011df13436da48db8343fe", "map/-"),
];

impl Reader<'_> {
    /// How a function is written, if it is one of the library's.
    pub fn standard(&mut self, id: FunctionId) -> Check<Option<&'static str>> {
        let name = &self.certificate.functions[id.index()].name;
        if !["seq_", "set_", "multiset_", "map_"].iter().any(|it| name.starts_with(it)) {
            return Ok(None);
        }
        let digest = self.digest(id, 0)?;
        Ok(STANDARD.iter().find(|it| digest.starts_with(it.0)).map(|it| it.1))
    }

    fn digest(&mut self, id: FunctionId, depth: usize) -> Check<String> {
        // No function of the library is recursive through another, so none has an empty digest in its own.
        if let Some(known) = self.digests.get(&id) {
            return Ok(known.clone());
        }
        self.digests.insert(id, String::new());
        let (terms, function) = (self.program.terms, &self.certificate.functions[id.index()]);
        let text = match terms.role(id) {
            None => {
                format!("{} {}", function.parameters.len(), self.shape(function.body, id, depth)?)
            }
            Some(Role::Selector(of, position)) => {
                format!("part {position} {}", self.digest(of, depth)?)
            }
            Some(Role::Size) => "size".into(),
            Some(Role::Constructor) => {
                let is_own = |it: &Constructor| {
                    Vec::from_iter(domain(terms, it.function).map(|it| it == function.result))
                };
                let shapes = Vec::from_iter(
                    self.siblings(id).iter().map(|it| (it.function == id, is_own(it))),
                );
                let view = function
                    .result
                    .as_datatype()
                    .and_then(|at| self.certificate.datatypes()[at].view);
                format!(
                    "{shapes:?} {}",
                    view.map_or(Ok(String::new()), |it| self.digest(it, depth))?
                )
            }
        };
        self.work.spend(text.len())?;
        Ok(self
            .digests
            .entry(id)
            .insert_entry(Digest::of(text.as_bytes()).to_string())
            .get()
            .clone())
    }

    /// A part of the body of `own`, with its parameters by position.
    fn shape(&mut self, term: TermId, own: FunctionId, depth: usize) -> Check<String> {
        crate::shallow(depth)?;
        let (node, depth) = (&self.program.terms[term], depth.strict_add(1));
        let parameters = &self.certificate.functions[own.index()].parameters;
        let head = match *node {
            Term::Variable(variable) => {
                format!("{:?}", parameters.iter().position(|&it| it == variable))
            }
            Term::Number(number) => self.certificate.numbers[number.index()].clone(),
            Term::Apply(function, _) if function == own => "own".into(),
            Term::Apply(function, _) => self.digest(function, depth)?,
            // The name of the variant, and its first field unless that is an operand.
            Term::Not(_) | Term::Conditional(_) | Term::Store(_) => format!("{node:?}")[..3].into(),
            _ => format!("{node:?}").split(',').take(1).collect(),
        };
        let operands = node.operands().iter().map(|&it| self.shape(it, own, depth));
        Ok(format!("{head}({})", operands.collect::<Check<Vec<_>>>()?.join(" ")))
    }

    /// The kind of a standard collection, and the sorts of what it holds.
    pub fn collection(&mut self, sort: Sort) -> Check<Option<(&'static str, Vec<Sort>)>> {
        let (terms, datatypes) = (self.program.terms, self.certificate.datatypes());
        let Some(own) = sort.as_datatype().map(|at| &datatypes[at]) else { return Ok(None) };
        let first = own.constructors.first().map(|it| self.standard(it.function)).transpose()?;
        let Some((kind, _)) = first.flatten().and_then(|head| head.split_once('/')) else {
            return Ok(None);
        };
        // A set, multiset or map is made of one list.
        let base = parts(terms, own).next().filter(|_| own.view.is_some()).unwrap_or(sort);
        let held = base.as_datatype().into_iter().flat_map(|at| parts(terms, &datatypes[at]));
        Ok(Some((kind, held.filter(|&it| it != base).collect())))
    }

    /// A sort as a type. `class` stands for the objects that it holds.
    pub fn type_of(&mut self, sort: Sort, class: Option<&Tree>, depth: usize) -> Check<Tree> {
        crate::shallow(depth).and(self.work.spend(1))?;
        let depth = depth.strict_add(1);
        if let Some((subscript, value)) = sort.as_array() {
            let head = if value.is_basic() { "_ -> _" } else { "_ * _" };
            return Ok(tree(
                head,
                [self.type_of(subscript, None, depth)?, self.type_of(value, class, depth)?],
            ));
        }
        if let Some((kind, held)) = self.collection(sort)? {
            let held = held.into_iter().map(|it| self.type_of(it, class, depth));
            return Ok(tree("_<_>", [leaf(kind), list(held.collect::<Check<_>>()?)]));
        }
        self.datatypes.extend(sort.as_datatype());
        Ok(match (sort, sort.as_datatype()) {
            (_, Some(at)) => self.word(&self.certificate.datatypes()[at].name),
            (Sort::OBJECT, _) => class.cloned().unwrap_or(leaf("object")),
            _ => leaf(if sort == Sort::INT { "int" } else { "bool" }),
        })
    }
}
