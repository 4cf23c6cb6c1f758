//! Inputs that the honesty example found. Each file says what it is hard on.

use eigenhone::{Complex, Entry, Scalar};

use crate::support::case::Case;
use crate::support::claim::Judgement;
use crate::support::stored::entry_name;

fn judge<T: Scalar, E: Entry<Real = T>>(text: &str) -> Option<Judgement> {
    let is_its_type = text.contains(&format!("\nentries {}\n", entry_name::<E>()));
    is_its_type.then(|| Case::<T, E>::from_text(text).solve().unwrap().judgement)
}

/// One whose name says that it is hopeless may be "not met".
#[test]
fn stored_cases_keep_every_promise() {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/solver/regressions"));
    let paths: Vec<_> = folder.unwrap().map(|file| file.unwrap().path()).collect();
    assert!(paths.len() > 10);
    for path in paths {
        let text = std::fs::read_to_string(&path).unwrap();
        let ways = [
            judge::<f32, f32>,
            judge::<f64, f64>,
            judge::<f32, Complex<f32>>,
            judge::<f64, Complex<f64>>,
        ];
        let judgement = ways.iter().find_map(|judge| judge(&text)).unwrap();
        let is_hopeless = path.file_name().unwrap().to_string_lossy().starts_with("hopeless");
        let is_honest = !judgement.is_false() && !judgement.is_underestimated();
        assert!(judgement.is_sound() || (is_hopeless && is_honest), "{path:?}: {judgement:?}");
    }
}
