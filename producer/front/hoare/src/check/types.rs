//! Types: reading, making and showing them.

use super::{Checker, error};
use crate::tree::Name;
use crate::{limits, tree};
use hoarstone_source::{Span, counted};
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    pub(super) fn class(&mut self, name: Option<Name<'s>>) -> Option<ClassId> {
        let Some(name) = name else { return Some(ClassId::OBJECT) };
        let class = self.classes.get(name.text).copied();
        if class.is_none() && self.datatypes.written.contains_key(name.text) {
            let error =
                error("type", format!("`{}` is a datatype, not a class", name.text), name.span);
            self.report(error.help("its values are built by its constructors, with no `new`"));
        } else if class.is_none() && !self.errors.is_full() {
            self.no_such_class(name, self.classes.keys().copied().collect::<Vec<_>>());
        }
        class
    }

    pub(super) fn no_such_class(&mut self, name: Name, classes: impl IntoIterator<Item = &'s str>) {
        if self.errors.is_full() {
            return;
        }
        let error = error("unknown-name", format!("there is no type `{}`", name.text), name.span);
        self.report(match name.text {
            "nat" => error.help("write `int`, and require that the value is not negative"),
            _ => error.suggest(
                name.text,
                classes.into_iter().chain([
                    "int", "integer", "bool", "object", "seq", "set", "multiset", "map", "array",
                ]),
            ),
        });
    }

    pub(super) fn basic(&mut self, basic: &tree::Basic<'s>) -> Basic {
        match basic {
            tree::Basic::Int => Basic::Int,
            tree::Basic::Bool => Basic::Bool,
            tree::Basic::Object => Basic::OBJECT,
            tree::Basic::Named(name, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|it| self.basic(it)).collect();
                self.named_type(*name, &arguments)
            }
        }
    }

    fn named_type(&mut self, name: Name<'s>, arguments: &[Basic]) -> Basic {
        let Name { text, span } = name;
        let parameter = self.type_arguments.iter().find(|it| it.0 == text).map(|it| it.1);
        let plain = (parameter.or(self.classes.get(text).copied().map(Basic::Class)))
            .or(self.opaque_types.get(text).copied());
        let datatype = self.datatypes.written.get(text);
        let expected = match (plain, datatype, text) {
            (Some(_), ..) => 0,
            (_, Some(datatype), _) => datatype.type_parameters.len(),
            (.., "seq" | "set" | "multiset" | "array") => 1,
            (.., "map") => 2,
            _ => {
                let names = self.classes.keys().chain(self.datatypes.written.keys()).copied();
                self.no_such_class(name, Vec::from_iter(names.filter(|_| !self.errors.is_full())));
                return Basic::Unknown;
            }
        };
        if expected != arguments.len() {
            let message = format!(
                "`{text}` takes {}, not {}",
                counted(expected, "type argument"),
                arguments.len()
            );
            let error = error("arity", message, span);
            let example = format!("write it as in `{text}<{}>`", vec!["int"; expected].join(", "));
            return self.reject(if expected == 0 { error } else { error.help(example) }).1.value;
        }
        let shape = match (plain, datatype, text) {
            (Some(plain), ..) => return plain,
            (_, Some(_), _) => Shape::Datatype(text.into(), arguments.to_vec()),
            (.., "seq") => Shape::Seq(arguments[0]),
            (.., "set") => Shape::Set(arguments[0]),
            (.., "multiset") => Shape::Multiset(arguments[0]),
            (.., "map") => Shape::Map(arguments[0], arguments[1]),
            _ => {
                self.need_objects("`array`, which is an object", span);
                return self.array_of(arguments[0], span);
            }
        };
        self.value_type(shape, span)
    }

    /// The type arguments of a value's type, or that of an `array`.
    pub(super) fn arguments_in(&self, ty: Basic) -> Vec<Basic> {
        match ty {
            Basic::Value(id) => self.type_arguments_of(id),
            Basic::Array(field) => vec![self.program.element_of_array(field)],
            _ => Vec::new(),
        }
    }

    /// How many names it takes to write a type.
    pub(super) fn size_of(&self, ty: Basic) -> usize {
        match ty {
            Basic::Value(id) => self.type_sizes[&id],
            Basic::Array(field) => 1 + self.size_of(self.program.element_of_array(field)),
            _ => 1,
        }
    }

    /// The type of a shape. The span is of what needs it.
    pub(super) fn value_type(&mut self, shape: Shape, span: Span) -> Basic {
        if let Some(known) = self.program.types.find(&shape) {
            return Basic::Value(known);
        }
        let arguments = shape.arguments();
        let size = 1 + arguments.iter().map(|&it| self.size_of(it)).sum::<usize>();
        let is_hopeless = match shape {
            _ if arguments.contains(&Basic::Unknown) => true,
            Shape::Map(key, _) => self.value_type(Shape::Set(key), span) == Basic::Unknown,
            Shape::Datatype(ref name, _) => self.is_endless_datatype(name, size),
            _ => false,
        };
        if is_hopeless {
            return Basic::Unknown;
        }
        let Some(id) = (size <= limits::TYPE_NAMES)
            .then(|| self.program.types.intern(shape.clone()))
            .flatten()
        else {
            let message = match size {
                ..=limits::TYPE_NAMES => format!(
                    "a program may have at most {MOST_VALUE_SORTS} types of collections and datatypes"
                ),
                _ => format!(
                    "it takes more than {} names to write the type that is needed here",
                    limits::TYPE_NAMES
                ),
            };
            self.report_limit(error("limit", message, span));
            return Basic::Unknown;
        };
        self.value_types.push(id);
        self.type_sizes.insert(id, size);
        if let Shape::Datatype(name, _) = &shape {
            self.define_datatype(id, name, &arguments);
        }
        Basic::Value(id)
    }

    /// `array<element>`.
    pub(super) fn array_of(&mut self, element: Basic, span: Span) -> Basic {
        let element = self.widened(element, span);
        let has_contents = self.value_type(Shape::Seq(element), span) != Basic::Unknown;
        has_contents
            .then(|| self.program.array_of(element, span))
            .flatten()
            .unwrap_or(Basic::Unknown)
    }

    /// `owners` is 1 for a field, whose owner takes up a subscript.
    pub(super) fn ty(&mut self, ty: &tree::Type<'s>, owners: usize) -> Type {
        let subscripts = ty.subscripts.iter().map(|subscript| self.basic(subscript)).collect();
        let value = self.basic(&ty.value);
        self.array_type(subscripts, value, owners, ty.span)
    }

    /// The type with these subscripts, if a sort has room for them.
    pub(super) fn array_type(
        &mut self,
        subscripts: Vec<Basic>,
        value: Basic,
        owners: usize,
        span: Span,
    ) -> Type {
        let values =
            subscripts.iter().chain([&value]).filter(|it| matches!(it, Basic::Value(_))).count();
        let most = limits::SUBSCRIPTS - owners;
        if subscripts.len() + values * (limits::VALUE_AS_SUBSCRIPTS - 1) <= most {
            return Type { subscripts, value };
        }
        let error = error("limit", format!("this array may have at most {most} subscripts"), span);
        let note = format!(
            "a collection, datatype or type parameter counts as {} subscripts, or as {} if it is the value",
            limits::VALUE_AS_SUBSCRIPTS,
            limits::VALUE_AS_SUBSCRIPTS - 1
        );
        self.reject(if values == 0 { error } else { error.note(note) }).1
    }

    pub(super) fn show_basic(&self, basic: Basic) -> String {
        if basic == Basic::Unknown { "?".into() } else { self.program.type_title(basic) }
    }

    pub(super) fn show(&self, ty: &Type) -> String {
        let subscripts: Vec<_> =
            ty.subscripts.iter().map(|&basic| self.show_basic(basic)).collect();
        let arrow = if ty.is_array() { " -> " } else { "" };
        format!("{}{arrow}{}", subscripts.join(" * "), self.show_basic(ty.value))
    }

    pub(super) fn show_locals(&self, locals: &[Local], kind: LocalKind) -> String {
        let show = |(_, local): (_, &Local)| {
            let ghost = if local.ghost { "ghost " } else { "" };
            format!("{ghost}{}: {}", local.name.text, self.show(&local.ty))
        };
        of_kind(locals, kind).map(show).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn signature(&self, routine: &Routine) -> String {
        let parameters = self.show_locals(&routine.locals, LocalKind::Parameter);
        match self.show_locals(&routine.locals, LocalKind::Result).as_str() {
            "" => format!("{}({parameters})", routine.name.text),
            results => format!("{}({parameters}) returns ({results})", routine.name.text),
        }
    }
}
