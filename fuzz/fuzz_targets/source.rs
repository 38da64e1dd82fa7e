//! Source bytes to a core program, or to rendered diagnostics.
#![no_main]

use hoarstone_syntax::{Source, compile, limits::STACK_BYTES};
use std::sync::LazyLock;

/// The nesting that the language allows needs more stack than the fuzzer's thread has.
static LARGE_STACK: LazyLock<rayon::ThreadPool> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build().unwrap()
});

fn translate(bytes: &[u8]) {
    let (source, errors) = match Source::decode("fuzz.hoare", bytes) {
        Err(error) => (Source::new("fuzz.hoare", ""), vec![error]),
        Ok(source) => match compile(&source, None) {
            Ok(_) => return,
            Err(errors) => (source, errors),
        },
    };
    assert!(!errors.is_empty(), "a refusal without a reason");
    for error in errors {
        let text = error.render(&source, false);
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| LARGE_STACK.install(|| translate(bytes)));
