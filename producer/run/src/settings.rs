//! Reading a state from facts such as `x = 3`, `#1.next = #2`, `#1 is Square` and `#1[..] = [3, 4]`.
//!
//! What [`describe`](crate::describe) writes of a claim's inputs is read back here.

use crate::literal::{read_list, read_value, split_at_commas};
use crate::{Array, DEFAULT_FUEL, State, Value, holds};
use dashu_int::IBig;
use hoarstone_format::{Kind, Sort, TermId, VariableId};
use hoarstone_program::{Claim, ClassId, Program, Role, Source};
use hoarstone_terms::subscripts;
use hoarstone_typed::Objects;
use std::{collections::BTreeMap, ops::RangeInclusive};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BadSetting {
    pub setting: String,
    pub reason: String,
}

/// The state in which these settings hold, where `*` stands for the subscripts that none names.
///
/// All else is zero, and `this` is `#1`. An object that no setting gives a class has the first
/// one that suits the variables that hold it and the fields that are set.
///
/// # Errors
///
/// The first setting that is malformed or does not suit the program.
pub fn initial_state(
    program: &Program,
    claim: &Claim,
    settings: &[String],
) -> Result<State, BadSetting> {
    let mut reader = Reader {
        program,
        claim,
        state: State::new(),
        classes: BTreeMap::new(),
        typing: typing(program, claim),
        highest: settings.iter().map(|it| highest_number(it)).fold(IBig::ONE, IBig::max),
    };
    // The receiver and the classes come first, since they say what a field's name means.
    let stage = |setting: &str| match setting.split_once('=') {
        None => 0,
        Some((place, _)) if place.trim() == "this" => 1,
        Some(_) => 2,
    };
    let mut settings: Vec<_> = settings.iter().map(String::as_str).collect();
    if program.system.is_object_oriented() && settings.iter().all(|it| stage(it) != 1) {
        settings.push("this = #1");
    }
    settings.sort_by_key(|setting| stage(setting));
    for setting in settings {
        reader.read(setting).map_err(|reason| BadSetting { setting: setting.into(), reason })?;
    }
    Ok(reader.state)
}

/// The highest object that a setting names.
fn highest_number(setting: &str) -> IBig {
    let numbers = setting.split('#').skip(1).filter_map(|rest| {
        rest.split(|it: char| !it.is_ascii_digit()).next()?.parse::<IBig>().ok()
    });
    numbers.max().unwrap_or_default()
}

/// The conditions by which the claim says that its variables hold objects of their classes.
fn typing(program: &Program, claim: &Claim) -> Vec<TermId> {
    let is_about_classes =
        |&term: &TermId| Objects::of(program).is_about_classes(&program.terms, term);
    let model =
        claim.requires.iter().filter(|it| matches!(it.source, Source::Model | Source::Class(..)));
    model.map(|condition| condition.term).filter(is_about_classes).collect()
}

const OWNER_BY_NUMBER: &str = "name a field's owner by its number, as in `#2.next`";

type Reading<T = ()> = Result<T, String>;

/// A variable with some of its subscripts, where none stands for `*`.
type Place = (VariableId, Vec<Option<Value>>);

struct Reader<'a> {
    program: &'a Program,
    claim: &'a Claim,
    state: State,
    /// The classes that each object may still have.
    classes: BTreeMap<IBig, RangeInclusive<ClassId>>,
    typing: Vec<TermId>,
    /// No higher object is named by any setting, or was made for one.
    highest: IBig,
}

impl Reader<'_> {
    fn read(&mut self, setting: &str) -> Reading {
        let Some((place, text)) = setting.split_once('=') else {
            return match setting.split_whitespace().collect::<Vec<_>>()[..] {
                [object, "is", class] => self.set_class(object, class),
                _ => Err("expected `PLACE=VALUE` or `#N is CLASS`".into()),
            };
        };
        let program = self.program;
        if let Some(array) = place.trim().strip_suffix("[..]") {
            let array = self.owner(array.trim())?;
            return self.set_elements(array, text);
        }
        let (variable, path) = self.place(place.trim())?;
        let (sorts, sort) = subscripts(program.terms[variable].sort);
        match (&sorts[path.len()..], text.trim().starts_with('[')) {
            ([], true) if sort == Sort::OBJECT && !self.elements_fields().is_empty() => {
                self.highest += 1;
                let array = Value::Object(self.highest.clone());
                self.set_elements(Some(array.clone()), text)?;
                self.set(variable, &path, array);
            }
            ([], _) => self.set(variable, &path, read_value(program, sort, text)?),
            ([Sort::INT], true) => {
                for (index, element) in read_list(program, sort, text)?.into_iter().enumerate() {
                    self.set(variable, &[&path[..], &[Some(Value::int(index))]].concat(), element);
                }
            }
            (missing, _) => {
                let example = vec!["*"; missing.len()].join(", ");
                let name = &self.program.origins[variable.index()].name;
                return Err(format!(
                    "`{name}` is an array: set elements, as in `{name}[{example}]`"
                ));
            }
        }
        Ok(())
    }

    fn elements_fields(&self) -> Vec<VariableId> {
        let all = (0..self.program.origins.len() as u32).map(VariableId);
        all.filter(|&it| self.program.role(it) == Some(Role::Elements)).collect()
    }

    /// A core program does not say which type of array an object is, so it becomes one of each type
    /// that can hold these elements.
    fn set_elements(&mut self, array: Option<Value>, text: &str) -> Reading {
        let (mut is_set, mut reasons) = (false, Vec::new());
        for field in self.elements_fields() {
            match read_value(self.program, subscripts(self.program.terms[field].sort).1, text) {
                Ok(elements) => {
                    self.set(field, std::slice::from_ref(&array), elements);
                    is_set = true;
                }
                Err(reason) => reasons.push(reason),
            }
        }
        match &reasons[..] {
            _ if is_set => Ok(()),
            [] => Err("the program has no `array<T>`".into()),
            [reason] => Err(reason.clone()),
            _ => Err("no array of the program can hold these elements".into()),
        }
    }

    fn set_class(&mut self, object: &str, name: &str) -> Reading {
        let (program, objects) = (self.program, Objects::of(self.program));
        let class = program.class_named(name).ok_or(format!("there is no class `{name}`"))?;
        if program.class(class).is_abstract {
            return Err(format!("no object is just a `{name}`: name a class that implements it"));
        }
        let object = self.pattern(object, Sort::OBJECT)?;
        match &object {
            Some(Value::Object(number)) => _ = self.classes.insert(number.clone(), class..=class),
            Some(_) => return Err("`null` has no class".into()),
            None => {}
        }
        if let Some(field) = objects.class_field() {
            self.set(field, &[object], Value::Int(objects.class_value(class)));
        }
        Ok(())
    }

    /// `name`, `owner.name` or `*.name`, with all its subscripts or none.
    fn place(&mut self, text: &str) -> Reading<Place> {
        let (head, written) = match text.strip_suffix(']').and_then(|text| text.split_once('[')) {
            Some((head, written)) => (head.trim(), split_at_commas(written)),
            None => (text, Vec::new()),
        };
        if text.contains("].") {
            return Err(OWNER_BY_NUMBER.into());
        }
        let (variable, mut path) = match head.rsplit_once('.') {
            Some((owner, name)) => {
                let owner = self.owner(owner.trim())?;
                self.field(owner, name.trim())?
            }
            None => self.named(head)?,
        };
        let (sorts, _) = subscripts(self.program.terms[variable].sort);
        let sorts = &sorts[path.len()..];
        if !written.is_empty() && written.len() != sorts.len() {
            return Err(match sorts.len() {
                0 if self.holds_collection(variable) => {
                    format!(
                        "set all of `{head}` at once, as in `{head}=[1, 2]` or `{head}={{1 := 2}}`"
                    )
                }
                0 => format!("`{head}` is not an array"),
                1 => format!("`{head}` takes 1 subscript"),
                count => format!("`{head}` takes {count} subscripts"),
            });
        }
        for (text, &sort) in written.iter().zip(sorts) {
            path.push(self.pattern(text, sort)?);
        }
        Ok((variable, path))
    }

    /// Whether the source may put a subscript after the variable's values.
    fn holds_collection(&self, variable: VariableId) -> bool {
        let (_, sort) = subscripts(self.program.terms[variable].sort);
        self.program.terms.collection(sort).is_some()
            || (sort == Sort::OBJECT && !self.elements_fields().is_empty())
    }

    fn pattern(&self, text: &str, sort: Sort) -> Reading<Option<Value>> {
        if text.trim() == "*" { Ok(None) } else { read_value(self.program, sort, text).map(Some) }
    }

    /// An object, or a variable that an earlier setting made hold one.
    fn owner(&mut self, text: &str) -> Reading<Option<Value>> {
        if text.contains(['.', '[']) {
            return Err(OWNER_BY_NUMBER.into());
        }
        if text.starts_with(['#', '*']) || text == "null" {
            return self.pattern(text, Sort::OBJECT);
        }
        let (variable, path) = self.named(text)?;
        let path: Vec<_> = path.into_iter().flatten().collect();
        match self.state.get(&self.program.terms, variable).and_then(|value| value.element(&path)) {
            Some(object @ Value::Object(_)) => Ok(Some(object)),
            Some(Value::Null) => Err(format!("`{text}` is null: set it first, as in `{text}=#2`")),
            _ => Err(format!("`{text}` is not an object")),
        }
    }

    /// A parameter, a given, a global, or a field of `this`.
    fn named(&mut self, name: &str) -> Reading<Place> {
        let program = self.program;
        let this = program.system.is_object_oriented().then_some(VariableId::THIS);
        let routine = self.claim.routine.map(|routine| program.routine(routine));
        let formals = routine.iter().flat_map(|routine| &routine.formals);
        let givens = routine.iter().flat_map(|it| &it.contract).flat_map(|it| &it.givens);
        // The claim of a lemma has its parameters for givens.
        let conditions = self.claim.requires.iter().chain(&self.claim.ensures).map(|it| it.term);
        let mut stated = program.terms.free_variables(conditions);
        stated.retain(|&it| routine.is_none() && program.role(it) == Some(Role::Given));
        let mut inputs = formals.chain(givens).copied().chain(stated).chain(this);
        let input = inputs.find(|input| program.origins[input.index()].name == name);
        match input.or(self.declared(name, Kind::Global).first().copied()) {
            Some(variable) => Ok((variable, Vec::new())),
            None if self.declared(name, Kind::Field).is_empty() => {
                Err(format!("there is no variable, field or parameter `{name}`"))
            }
            None => self.field(self.state.get(&program.terms, VariableId::THIS), name),
        }
    }

    fn declared(&self, name: &str, kind: Kind) -> Vec<VariableId> {
        let origins = (0..).map(VariableId).zip(&self.program.origins);
        let named = origins.filter(|(_, it)| it.role == Role::Declared && it.name == name);
        named.map(|(id, _)| id).filter(|&id| self.program.terms[id].kind == kind).collect()
    }

    fn field(&mut self, owner: Option<Value>, name: &str) -> Reading<Place> {
        let mut fields = self.declared(name, Kind::Field);
        if fields.is_empty() {
            return Err(format!("there is no field `{name}`"));
        }
        if let Some(object @ Value::Object(number)) = &owner {
            let allowed = self.allowed_classes(object);
            let classes_with = |field: VariableId| {
                let mut classes = (0..).map(ClassId).zip(&self.program.classes);
                let (id, class) = classes.find(|(_, class)| class.fields.contains(&field))?;
                let classes = id.max(*allowed.start())..=class.last.min(*allowed.end());
                Some(classes).filter(|classes| !classes.is_empty())
            };
            fields.retain(|&field| classes_with(field).is_some());
            let classes = fields.first().and_then(|&field| classes_with(field));
            let classes = classes.ok_or(format!("the class of {object} has no field `{name}`"))?;
            self.classes.insert(number.clone(), classes);
            self.choose_class(object);
        }
        match fields[..] {
            [field] => Ok((field, vec![owner])),
            _ => Err(format!("several classes have a field `{name}`: add `#N is CLASS`")),
        }
    }

    fn set(&mut self, variable: VariableId, path: &[Option<Value>], value: Value) {
        let terms = &self.program.terms;
        let whole = self.state.get(terms, variable).expect("settings leave nothing unknown");
        let whole = with(whole, path, &value);
        // A routine's claim speaks of a parameter through its entry variable.
        if let Some(entry) =
            self.program.entry(variable).filter(|_| terms[variable].kind == Kind::Local)
        {
            self.state.set(entry, whole.clone());
        }
        self.state.set(variable, whole);
        value.objects().into_iter().for_each(|object| self.choose_class(object));
    }

    fn allowed_classes(&self, object: &Value) -> RangeInclusive<ClassId> {
        let all = ClassId::OBJECT..=self.program.class(ClassId::OBJECT).last;
        let Value::Object(number) = object else { return all };
        self.classes.get(number).cloned().unwrap_or(all)
    }

    /// Keeps an object's class if the state is well typed, and else takes the first that makes it so.
    fn choose_class(&mut self, object: &Value) {
        let (program, Value::Object(_)) = (self.program, object) else { return };
        let allowed = self.allowed_classes(object);
        let present = self.state.class_of(program, object).filter(|it| allowed.contains(it));
        let suits = |&class: &ClassId| {
            let mut state = self.state.clone();
            state.set_class(program, object, class);
            let fails = |&term| holds(&program.terms, &state, term, DEFAULT_FUEL) == Some(false);
            !self.typing.iter().any(fails)
        };
        let others = (allowed.start().0..=allowed.end().0).map(ClassId);
        let others = others.filter(|&it| !program.class(it).is_abstract);
        let class = present.into_iter().chain(others.clone()).find(suits).or(present);
        let class = class.or(others.clone().next());
        self.state.set_class(program, object, class.unwrap_or(*allowed.start()));
    }
}

/// `whole` with `value` at the path; a `*` keeps the entries that were set before.
fn with(whole: Value, path: &[Option<Value>], value: &Value) -> Value {
    let (Value::Array(mut array), [first, rest @ ..]) = (whole, path) else { return value.clone() };
    if let Some(subscript) = first {
        array.set(
            subscript,
            with(array.get(subscript).expect("settings make no lambda"), rest, value),
        );
        return Value::Array(array);
    }
    let default = array.default().expect("settings make constant defaults").clone();
    let mut result = Array::constant(array.sort(), with(default, rest, value));
    for (subscript, element) in array.entries() {
        result.set(subscript, element.clone());
    }
    Value::Array(result)
}
