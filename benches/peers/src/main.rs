//! Prints the tables of `docs/performance.md`. Arguments name the tables wanted.

mod arithmetic;
mod data;
mod eigen;
mod gemm;
mod peak;
mod products;
mod scaling;

const TABLES: &[(&str, fn())] = &[
    ("gemm", gemm::large),
    ("small-gemm", gemm::small),
    ("complex-gemm", gemm::complex),
    ("products", products::products),
    ("start", eigen::start),
    ("small", eigen::small),
    ("whole", eigen::whole),
    ("mixed", eigen::mixed),
    ("scaling", scaling::program),
    ("arithmetic", arithmetic::operations),
];

fn main() -> std::process::ExitCode {
    for wanted in std::env::args().skip(1) {
        let Some((_, print)) = TABLES.iter().find(|(name, _)| *name == wanted) else {
            let names: Vec<&str> = TABLES.iter().map(|&(name, _)| name).collect();
            eprintln!("no table `{wanted}`; there are: {}", names.join(", "));
            return std::process::ExitCode::FAILURE;
        };
        print();
    }
    std::process::ExitCode::SUCCESS
}
