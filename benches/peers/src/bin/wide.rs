//! The portable kernel against the dispatched one. Meant for a build with `-C target-cpu=native`.

use eigenhone::gemm::Gemm;
use eigenhone::{Kernel, Scalar};
use eigenhone_peers::Product;
use eigenhone_peers::timing::{race, show, table};

fn main() {
    fn row<T: Scalar>() {
        let wide = Gemm::new().kernel(Kernel::named("wide").expect("a vector unit"));
        let [mut p, mut q] = [(); 2].map(|()| Product::<T>::new(1024, "NN"));
        let [wide, dispatched] = race([&mut || p.ours(wide), &mut || q.ours(Gemm::new())]);
        let (name, ratio) = (std::any::type_name::<T>(), dispatched / wide);
        println!("| {name} | {} | {} | {ratio:.2} |", show(wide), show(dispatched));
    }
    table(
        "GEMM on `wide` alone with `target-cpu=native`, n = 1024",
        &["type", "`wide`", "dispatched", "speed ratio"],
    );
    row::<f64>();
    row::<f32>();
}
