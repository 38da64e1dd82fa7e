//! The same program with other names and in another order, which must get the same verdict.

use hoarstone_front_hoare::parse;
use hoarstone_front_hoare::token::{Token, tokens};
use hoarstone_source::Source;
use std::collections::{BTreeMap, BTreeSet};

pub fn disguised(text: &str) -> String {
    reversed(&renamed(text))
}

/// With new names, whose alphabetical order is the reverse of the old ones'.
fn renamed(text: &str) -> String {
    const UNRESERVED_WORDS: &str =
        "correctness partial strong total rewrite nothing min max abs old allocated fresh";
    let source = Source::new("", text);
    let mut names = tokens(&source);
    names.retain(|&(token, span)| {
        token == Token::Name && UNRESERVED_WORDS.split(' ').all(|word| word != source.slice(span))
    });
    let distinct: BTreeSet<_> = names.iter().map(|&(_, span)| source.slice(span)).collect();
    let numbers: BTreeMap<_, _> = distinct.into_iter().rev().zip(1000..).collect();
    let mut text = text.to_owned();
    for (_, span) in names.into_iter().rev() {
        text.replace_range(
            span.start as usize..span.end as usize,
            &format!("q{}", numbers[source.slice(span)]),
        );
    }
    text
}

/// With the declarations, and the members of classes, in reverse order.
fn reversed(text: &str) -> String {
    let source = Source::new("", text);
    let declarations = parse(&source).0.declarations;
    text[..declarations[0].span.start as usize].to_owned()
        + &crate::order::reversed(&source, &declarations)
}
