#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| gecko_fuzz::lexing::check(bytes));
