//! Renders checked Hoarstone certificates as HTML, text and LaTeX.
