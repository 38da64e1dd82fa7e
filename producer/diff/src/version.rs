//! One of the two statements, and the things in it that have names.

use hoarstone_check::{PrintedStatement, Rejection};
use hoarstone_format::{Certificate, Digest, FunctionId};
use rustc_hash::FxHashMap;
use std::{collections::BTreeMap, fmt};

/// The statement of a well-formed certificate. Its proofs are not looked at.
pub struct Version {
    pub(crate) bytes: Vec<u8>,
    pub(crate) certificate: Certificate,
    pub(crate) statement: PrintedStatement,
    /// The datatype of each constructor, selector and size.
    pub(crate) datatype_of: FxHashMap<FunctionId, usize>,
    /// For each term, whether it is the number of a class or an array of such.
    pub(crate) holds_classes: Vec<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Category {
    System,
    Claim,
    Routine,
    Function,
    Datatype,
    Variable,
    Class,
}

/// A position in the certificate's table of that category.
pub(crate) type Item = (Category, usize);

/// What the core statement calls a thing. The name is empty if there is only one such thing.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    pub category: Category,
    pub name: String,
}

impl Version {
    pub fn new(bytes: Vec<u8>) -> Result<Version, Rejection> {
        let statement = hoarstone_check::unchecked_statement(&bytes)?;
        let certificate = Certificate::decode(&bytes)?;
        let mut datatype_of = FxHashMap::default();
        for (index, datatype) in certificate.datatypes().iter().enumerate() {
            datatype_of.insert(datatype.size, index);
            for constructor in &datatype.constructors {
                let functions = constructor.selectors.iter().chain([&constructor.function]);
                datatype_of.extend(functions.map(|&function| (function, index)));
            }
        }
        let holds_classes = crate::classes::holders(&certificate);
        Ok(Version { bytes, certificate, statement, datatype_of, holds_classes })
    }

    pub fn digest(&self) -> Digest {
        self.statement.digest()
    }

    pub(crate) fn claims(&self) -> BTreeMap<&str, usize> {
        self.certificate.derivation.claims.iter().map(|claim| &*claim.name).zip(0..).collect()
    }

    pub(crate) fn word(&self, (category, index): Item) -> &str {
        let certificate = &self.certificate;
        match category {
            Category::System => "",
            Category::Claim => &certificate.derivation.claims[index].name,
            Category::Routine => &certificate.derivation.declarations[index].name,
            Category::Function => &certificate.functions[index].name,
            Category::Datatype => &certificate.datatypes()[index].name,
            Category::Variable => &certificate.variables[index].name,
            Category::Class => &crate::classes::table(certificate)[index].name,
        }
    }

    pub(crate) fn name(&self, item: Item) -> Name {
        Name { category: item.0, name: self.word(item).into() }
    }
}

impl Category {
    pub fn word(self) -> &'static str {
        match self {
            Category::System => "system",
            Category::Claim => "claim",
            Category::Routine => "routine",
            Category::Function => "function",
            Category::Datatype => "datatype",
            Category::Variable => "variable",
            Category::Class => "class",
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.category, &*self.name) {
            (Category::Variable, "") => f.write_str("variables"),
            (category, "") => f.write_str(category.word()),
            (category, name) => write!(f, "{} {name}", category.word()),
        }
    }
}
