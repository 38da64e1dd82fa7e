//! Whether the cases of a `match` cover all values, and whether each covers some.
//!
//! Both are one question, which Maranget's *Warnings for pattern matching* answers: is there a value
//! that matches this row of patterns, and none of the rows above it?

use super::matches::span_of;
use super::{Checker, error};
use crate::tree;
use hoarstone_source::Span;
use hoarstone_terms::IBig;
use hoarstone_typed::Basic;

#[derive(Clone, PartialEq)]
pub(super) enum Pattern {
    Any,
    /// By the position of its constructor. Those of `bool` are `false` and `true`.
    Built(usize, Vec<Pattern>),
    Number(IBig),
}

/// Patterns for several values, the first of them last.
type Row<'a> = Vec<&'a Pattern>;

/// The row for the values whose first has this constructor, with the parts in its place.
fn opened<'a>(row: &Row<'a>, constructor: usize, parts: usize) -> Option<Row<'a>> {
    let mut row = row.clone();
    match row.pop()? {
        Pattern::Any => row.extend(std::iter::repeat_n(&Pattern::Any, parts)),
        Pattern::Built(own, parts) if *own == constructor => row.extend(parts.iter().rev()),
        _ => return None,
    }
    Some(row)
}

impl Checker<'_> {
    pub(super) fn check_coverage(
        &mut self,
        ty: Basic,
        patterns: &[Pattern],
        written: &[&tree::Pattern],
        span: Span,
    ) {
        let rows: Vec<_> = patterns.iter().map(|pattern| vec![pattern]).collect();
        for (index, pattern) in written.iter().enumerate() {
            if self.uncovered(&rows[..index], &rows[index], &[ty], span).is_none()
                && self.size.afford(0, span)
            {
                let error = error("match", "no value reaches this case", span_of(pattern));
                self.report(error.note("the cases are tried in order, and a name that is no constructor matches anything"));
            }
        }
        if let Some(missing) = self.uncovered(&rows, &vec![&Pattern::Any], &[ty], span) {
            let error =
                error("match", format!("this `match` has no case for `{}`", missing[0]), span);
            self.report(error.help("add that case, or end with `case _ -> ...`"));
        }
    }

    /// The names of a type's constructors, with the types of their parts.
    fn forms_of(&self, ty: Basic) -> Vec<(String, Vec<Basic>)> {
        match ty {
            Basic::Bool => vec![("false".into(), Vec::new()), ("true".into(), Vec::new())],
            Basic::Value(id) => (self.program.types.constructors(id).iter())
                .map(|it| (it.name.text.to_string(), it.parts.iter().map(|part| part.1).collect()))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Values that match the row and none above it, as patterns in the order of a row.
    fn uncovered(
        &mut self,
        above: &[Row],
        row: &Row,
        types: &[Basic],
        span: Span,
    ) -> Option<Vec<String>> {
        self.size.afford((1 + above.len()) * (1 + row.len()), span).then_some(())?;
        let (Some((&first, rest)), Some((&ty, other_types))) =
            (row.split_last(), types.split_last())
        else {
            return above.is_empty().then(Vec::new);
        };
        let forms = self.forms_of(ty);
        let is_listed = |form| {
            above.iter().any(|it| matches!(it[rest.len()], Pattern::Built(own, _) if *own == form))
        };
        let tried = match first {
            Pattern::Built(form, _) => *form..*form + 1,
            _ if forms.is_empty() || !(0..forms.len()).any(is_listed) => {
                let matching =
                    above.iter().filter(|it| [first, &Pattern::Any].contains(&it[rest.len()]));
                let above: Vec<_> = matching.map(|it| it[..rest.len()].to_vec()).collect();
                let mut values = self.uncovered(&above, &rest.to_vec(), other_types, span)?;
                values.push("_".into());
                return Some(values);
            }
            // A constructor that no row names is as good a try as all the others together.
            _ => (0..forms.len())
                .find(|&form| !is_listed(form))
                .map_or(0..forms.len(), |it| it..it + 1),
        };
        tried.into_iter().find_map(|form| {
            let (name, parts) = &forms[form];
            let above: Vec<_> =
                above.iter().filter_map(|it| opened(it, form, parts.len())).collect();
            let types: Vec<_> = other_types.iter().chain(parts.iter().rev()).copied().collect();
            let mut values =
                self.uncovered(&above, &opened(row, form, parts.len())?, &types, span)?;
            let shown: Vec<_> = values.drain(rest.len()..).rev().collect();
            values.push(if parts.is_empty() {
                name.clone()
            } else {
                format!("{name}({})", shown.join(", "))
            });
            Some(values)
        })
    }
}
