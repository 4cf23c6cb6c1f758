//! A case as text, so that one which has shown a fault can be kept whatever becomes of the generators.
//!
//! Each line is a name and its words. A number has the digits of its `f64`, and an entry is two numbers.

use std::collections::HashMap;
use std::str::FromStr;

use eigenhone::{Entry, Kernel, Method, Rule, Scalar, Triangle};

use super::case::{Case, Way};
use super::claim::wide;
use super::entries::{Wide, all_narrowed, parts, widened};

/// The name of the type of the entries.
pub fn entry_name<E: Entry>() -> String {
    format!("{}f{}", if parts::<E>() > 1 { "complex-" } else { "" }, 8 * size_of::<E::Real>())
}

impl<T: Scalar, E: Entry<Real = T>> Case<T, E> {
    fn flags(&mut self) -> [(&'static str, &mut bool); 6] {
        [
            ("two-words", &mut self.two_words),
            ("certify", &mut self.certify),
            ("keep-signs", &mut self.keep_signs),
            ("sparse", &mut self.sparse),
            ("least-scratch", &mut self.least_scratch),
            ("by-rows", &mut self.by_rows),
        ]
    }

    pub fn into_text(mut self) -> String {
        let flags: String = self
            .flags()
            .map(|(name, is_set)| if *is_set { format!(" {name}") } else { String::new() })
            .concat();
        let method = match self.method {
            Method::TeraoOzaki { slices, .. } => format!("terao-ozaki {slices}"),
            Method::OgitaAishima { slices } => format!("ogita-aishima {slices}"),
            _ => "auto".into(),
        };
        let way = match self.way {
            Way::General => "general".into(),
            Way::Small => "small".into(),
            Way::Stack(place) => format!("stack {place}"),
        };
        let mut text = format!(
            "entries {}\ndelta {:e}\ncolumns {} {}\nmethod {method}\nway {way}\niterations {}\nkernel {}\ntriangle {:?}\nflags{flags}\n",
            entry_name::<E>(),
            wide(self.delta),
            self.wanted.start,
            self.wanted.end,
            self.max_iterations,
            self.kernel,
            self.triangle
        );
        for (name, matrix) in [
            ("a", Some(self.problem.entries)),
            ("b", self.mass.map(|b| b.entries)),
            ("start", self.start),
        ] {
            for column in matrix.iter().flat_map(|entries| entries.chunks(self.problem.n.max(1))) {
                let numbers =
                    column.iter().map(|&x| widened(x)).map(|z| format!(" {:e} {:e}", z.re, z.im));
                text += &format!("{name}{}\n", numbers.collect::<String>());
            }
        }
        text
    }

    /// A kernel that this processor lacks gives way to its fastest.
    pub fn from_text(text: &str) -> Self {
        let mut lines: HashMap<&str, Vec<&str>> = HashMap::new();
        for mut words in text.lines().map(str::split_whitespace) {
            lines.entry(words.next().unwrap_or_default()).or_default().extend(words);
        }
        fn parsed<V: FromStr>(word: &str) -> V {
            word.parse().ok().unwrap()
        }
        let matrix = |name: &str| -> Option<Vec<Wide>> {
            Some(
                lines.get(name)?.chunks(2).map(|z| Wide::new(parsed(z[0]), parsed(z[1]))).collect(),
            )
        };
        let mut case = Self {
            start: matrix("start").map(|start| all_narrowed(&start)),
            wanted: parsed(lines["columns"][0])..parsed(lines["columns"][1]),
            method: match lines["method"][..] {
                ["terao-ozaki", slices] => {
                    Method::TeraoOzaki { slices: parsed(slices), rule: Rule::Practical }
                }
                ["ogita-aishima", slices] => Method::OgitaAishima { slices: parsed(slices) },
                _ => Method::Auto,
            },
            way: match lines["way"][..] {
                ["small"] => Way::Small,
                ["stack", place] => Way::Stack(parsed(place)),
                _ => Way::General,
            },
            max_iterations: parsed(lines["iterations"][0]),
            kernel: Kernel::named(lines["kernel"][0]).unwrap_or_default(),
            triangle: if lines["triangle"] == ["Upper"] {
                Triangle::Upper
            } else {
                Triangle::Lower
            },
            ..Self::of(&matrix("a").unwrap(), matrix("b").as_deref(), parsed(lines["delta"][0]))
        };
        case.flags()
            .into_iter()
            .for_each(|(name, is_set)| *is_set = lines["flags"].contains(&name));
        case
    }
}
