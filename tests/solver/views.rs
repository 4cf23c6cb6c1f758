//! Views, dense and sparse.

use eigenhone::{Csr, Error, MatMut, MatRef, Symmetric, Triangle};

#[test]
fn views_address_the_right_entries() {
    let mut data: Vec<f64> = (0..24).map(f64::from).collect();
    let view = MatRef::strided(&data, (3, 4), (8, 2)).unwrap();
    assert_eq!((view.get(2, 3), view.get(3, 0), view.get(0, 4)), (Some(22.0), None, None));
    let block = view.transposed().block(1..3, 2..3).unwrap();
    assert_eq!(format!("{block:?}"), "[[18.0], [20.0]]");
    assert_eq!(view.block(3..3, 4..4).unwrap().shape(), (0, 0));
    assert!(view.block(0..4, 0..1).is_err());

    let mut view =
        MatMut::row_major(&mut data, 4, 6).unwrap().transposed().block(4..6, 1..4).unwrap();
    *view.get_mut(1, 2).unwrap() = -1.0;
    assert!(view.get_mut(2, 0).is_none() && view.copy_from((&[[0.0]]).into()).is_err());
    assert_eq!(data[23], -1.0);
}

#[test]
fn a_view_must_fit_its_slice() {
    let mut data = [0.0_f32; 6];
    assert!(matches!(
        MatRef::column_major(&data, 7, 1),
        Err(Error::TooShort { needed: 7, found: 6, .. })
    ));
    assert!(matches!(
        MatRef::row_major(&data, usize::MAX, usize::MAX),
        Err(Error::TooShort { needed: usize::MAX, .. })
    ));
    assert_eq!(MatRef::strided(&data, (9, 2), (0, 5)).unwrap().get(8, 1), Some(0.0));
    for strides in [(0, 1), (1, 0), (1, 1), (2, 2)] {
        assert!(matches!(MatMut::strided(&mut data, (2, 2), strides), Err(Error::Layout { .. })));
    }
    assert!(Symmetric::dense(MatRef::row_major(&data, 2, 3).unwrap(), Triangle::Lower).is_err());
}

#[test]
fn malformed_csr_names_its_row() {
    let fault = |offsets: &[usize], columns: &[usize]| match Csr::new(offsets, columns, &[1.0; 3]) {
        Err(Error::Csr { row, fault, .. }) => format!("{row}: {fault}"),
        other => format!("{:?}", other.map(|csr| csr.order()).ok()),
    };
    assert_eq!(fault(&[0, 1, 3], &[0, 0, 1]), "Some(2)");
    assert_eq!(fault(&[], &[0, 0, 1]), "None");
    assert_eq!(fault(&[0, 1, 3], &[0, 0]), "0: there must be as many column indices as values");
    assert_eq!(fault(&[1, 1, 3], &[0, 0, 1]), "0: the first offset must be 0");
    assert_eq!(fault(&[0, 2, 1], &[0, 1, 1]), "1: the offsets decrease");
    assert_eq!(fault(&[0, 1, 4], &[0, 0, 1]), "1: the row ends after the last value");
    assert_eq!(fault(&[0, 1, 3], &[0, 0, 2]), "1: a column index is out of range");
    assert_eq!(fault(&[0, 1, 3], &[0, 1, 1]), "1: the column indices must strictly increase");
    assert_eq!(fault(&[0, 1, 2], &[0, 0, 1]), "1: the last offset must be the number of values");
}

#[test]
fn entries_and_columns_are_reached() {
    let mut data = [1.0, 2.0, 9.0, 3.0, 4.0];
    let mut view = eigenhone::MatMut::strided(&mut data, (2, 2), (1, 3)).unwrap();
    view[(1, 1)] += view[(0, 1)];
    let a = view.as_ref();
    assert_eq!(
        (a[(1, 1)], a.column_slice(1), a.transposed().column_slice(0)),
        (7.0, Some(&[3.0, 7.0][..]), None)
    );
    assert!(a.transposed().get_column(1).unwrap().eq([2.0, 7.0]) && a.get_column(2).is_none());
    assert!(a.iter_columns().flatten().eq([1.0, 2.0, 3.0, 7.0]));
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| a[(2, 0)])).is_err());
}
