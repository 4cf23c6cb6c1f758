//! The Matrix Market reader gives an error or a valid matrix, for any bytes.

#![no_main]

use eigenhone::Triangle;
use eigenhone_fuzz::check_file;
use eigenhone_fuzz::files::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check_file::<f64>(bytes, None, Format::MatrixMarket);
    check_file::<f32>(bytes, Some(Triangle::Upper), Format::MatrixMarket);
});
