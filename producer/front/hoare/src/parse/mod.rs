//! Tokens to a syntax tree, by recursive descent.
//!
//! Each rule of the grammar is a method, which returns an error at the first token that does not
//! fit. `words` knows the words that are special only in some places. `mistakes` and `foreign`
//! word the errors, and `recovery` finds where to go on after one.

mod classes;
mod collections;
mod declarations;
mod expressions;
mod foreign;
mod matches;
mod mistakes;
mod recovery;
mod statements;
mod types;
mod words;

use crate::limits;
use crate::token::{Token, tokens};
use crate::tree::{File, Name};
use hoarstone_source::{Diagnostic, Source, Span};
use recovery::Recovery;

/// Parses a file, and gives all its syntax errors in the order of the text. If there are any, the
/// tree has only the declarations that are free of them.
pub fn parse(source: &Source) -> (File<'_>, Vec<Diagnostic>) {
    if let Err(error) = source.check_size() {
        return (File { correctness: None, declarations: Vec::new() }, vec![error]);
    }
    let mut parser = Parser {
        source,
        tokens: tokens(source),
        next: 0,
        nesting: 0,
        chain: 0,
        is_in_theorem: false,
        may_lack_body: false,
        recovery: Recovery::default(),
    };
    (parser.file(), parser.into_errors())
}

type Parsed<T> = Result<T, Box<Diagnostic>>;

struct Parser<'s> {
    source: &'s Source,
    tokens: Vec<(Token, Span)>,
    next: usize,
    nesting: u32,
    /// The `local`s and `elif`s that the next statement lies under.
    chain: u32,
    /// Whether a `{` may start the postcondition of a theorem.
    is_in_theorem: bool,
    /// Whether the last class to begin is abstract, or an interface.
    may_lack_body: bool,
    recovery: Recovery,
}

fn syntax(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::error("syntax", message).at(span)
}

impl<'s> Parser<'s> {
    fn ahead(&self, tokens: usize) -> (Token, Span) {
        self.tokens[(self.next + tokens).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token {
        self.ahead(0).0
    }

    fn span(&self) -> Span {
        self.ahead(0).1
    }

    fn text(&self) -> &'s str {
        self.source.slice(self.span())
    }

    fn previous(&self) -> (Token, Span) {
        self.behind(1)
    }

    /// The token that was read so many tokens ago. Before the first, the file seems to have ended.
    fn behind(&self, tokens: usize) -> (Token, Span) {
        let none = (Token::EndOfFile, self.source.span(0..0));
        self.next.checked_sub(tokens).map_or(none, |index| self.tokens[index])
    }

    /// From `start` to the end of the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous().1)
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.next += 1;
        span
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    /// Reads a word that is special here and a name elsewhere.
    fn eat_word(&mut self, word: &str) -> bool {
        self.text() == word && self.eat(Token::Name)
    }

    fn expect(&mut self, token: Token) -> Parsed<Span> {
        if self.peek() == token { Ok(self.advance()) } else { Err(self.missing(token).into()) }
    }

    /// Reads the token that closes what `opener` began.
    fn close(&mut self, token: Token, opener: Span) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unclosed(token, opener).into()) }
    }

    /// Like [`Parser::close`], for a sign that the lexer may have joined to the next, as in `>=`.
    fn close_joined(&mut self, token: Token, joined: [Token; 2], opener: Span) -> Parsed<()> {
        let (span, [whole, rest]) = (self.span(), joined);
        if self.peek() == whole && self.text().len() == 2 && self.text().is_ascii() {
            self.tokens[self.next] = (rest, Span { start: span.start + 1, ..span });
            return Ok(());
        }
        self.close(token, opener)
    }

    fn name(&mut self) -> Parsed<Name<'s>> {
        if self.peek() != Token::Name {
            return Err(self.no_name().into());
        }
        Ok(Name { text: self.text(), span: self.advance() })
    }

    /// One or more, with commas between.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Token::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Round brackets around nothing, or around what `items` reads.
    fn bracketed<T>(&mut self, items: fn(&mut Self) -> Parsed<Vec<T>>) -> Parsed<Vec<T>> {
        let opener = self.expect(Token::OpenRound)?;
        let items = if self.peek() == Token::CloseRound { Vec::new() } else { items(self)? };
        self.close(Token::CloseRound, opener)?;
        Ok(items)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting > limits::NESTING {
            let message = format!("this is nested more than {} levels deep", limits::NESTING);
            let error = Diagnostic::error("limit", message).at(self.span());
            return Err(error.help("name some parts, as locals, functions or routines").into());
        }
        self.nesting += 1;
        let result = inner(self);
        self.nesting -= 1;
        result
    }
}

fn check_chain(length: u32, what: &str, span: Span) -> Parsed<()> {
    if length <= limits::CHAIN {
        return Ok(());
    }
    let message = format!("more than {} {what} follow each other here", limits::CHAIN);
    Err(Diagnostic::error("limit", message).at(span).help("split this into smaller parts").into())
}
