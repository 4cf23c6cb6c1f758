//! Any bytes give an error or a valid matrix. Its seeds are Matrix Market files.

#![no_main]

use eigenhone_fuzz::check_file;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check_file(bytes));
