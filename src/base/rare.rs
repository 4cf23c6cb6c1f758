//! Options that most firmware never uses, in a form that lets the linker see so.
//!
//! One driver serves every kind of problem, and asks at run time whether there are low words, a mass
//! matrix, phases, a start, doubt of it, or a proof. The compiler cannot follow a `None` through the state of a solve.
//! But it does see that a `static` is never written. So each kind of option has a flag, which is set
//! when one is made and read before any is used. In a program that makes none, link-time optimisation
//! then drops all the code behind it. With a vector unit size matters little, and there are no flags.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(crate) const LOW_WORDS: u8 = 0;
pub(crate) const MASS: u8 = 1;
pub(crate) const PHASES: u8 = 2;
pub(crate) const START: u8 = 3;
pub(crate) const DOUBT: u8 = 4;
pub(crate) const PROOF: u8 = 5;

/// An `Option` of one of the kinds above.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rare<V, const KIND: u8>(Option<V>);

impl<V, const KIND: u8> Rare<V, KIND> {
    pub const NONE: Self = Self(None);

    /// Whatever hands the value to another thread also orders this store before that thread's loads.
    #[inline(always)]
    pub fn some(value: V) -> Self {
        if !cfg!(vector_unit) {
            Self::flag().store(true, Relaxed);
        }
        Self(Some(value))
    }

    #[inline(always)]
    pub fn get(self) -> Option<V> {
        self.0.filter(|_| Self::may_exist())
    }

    #[inline(always)]
    pub fn as_ref(&self) -> Option<&V> {
        self.0.as_ref().filter(|_| Self::may_exist())
    }

    #[inline(always)]
    pub fn as_mut(&mut self) -> Option<&mut V> {
        self.0.as_mut().filter(|_| Self::may_exist())
    }

    #[inline(always)]
    pub fn is_some(&self) -> bool {
        self.as_ref().is_some()
    }

    #[inline(always)]
    pub fn is_none(&self) -> bool {
        !self.is_some()
    }

    /// Another option of the same kind, which is there if this is.
    #[inline(always)]
    pub fn map<'a, W>(&'a self, f: impl FnOnce(&'a V) -> W) -> Rare<W, KIND> {
        Rare(self.as_ref().map(f))
    }

    #[inline(always)]
    pub fn map_mut<'a, W>(&'a mut self, f: impl FnOnce(&'a mut V) -> W) -> Rare<W, KIND> {
        Rare(self.as_mut().map(f))
    }

    /// Whether this program has ever made one.
    #[inline(always)]
    pub fn may_exist() -> bool {
        cfg!(vector_unit) || Self::flag().load(Relaxed)
    }

    #[inline(always)]
    fn flag() -> &'static AtomicBool {
        macro_rules! own_static {
            () => {{
                static FLAG: AtomicBool = AtomicBool::new(false);
                &FLAG
            }};
        }
        match KIND {
            LOW_WORDS => own_static!(),
            MASS => own_static!(),
            PHASES => own_static!(),
            START => own_static!(),
            DOUBT => own_static!(),
            _ => own_static!(),
        }
    }
}

impl<V, W, const KIND: u8> Rare<(V, W), KIND> {
    #[inline(always)]
    pub fn unzip(self) -> (Rare<V, KIND>, Rare<W, KIND>) {
        let (first, second) = self.0.unzip();
        (Rare(first), Rare(second))
    }
}

impl<const KIND: u8> Rare<(), KIND> {
    #[inline(always)]
    pub fn when(holds: bool) -> Self {
        if holds { Self::some(()) } else { Self::NONE }
    }
}
