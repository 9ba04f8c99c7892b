//! Values in the form that the library's C interface gives them.

use std::any::Any;
use std::borrow::Borrow;
use std::ffi::c_void;
use std::slice;

/// The library's form of a `T`.
pub(crate) type Raw<T> = <T as Lend>::Raw;

/// A value that can go to the library.
///
/// # Safety
///
/// `Raw` is laid out as the library expects this type. If `IN_PLACE` is set, the value has that
/// layout itself, at the same alignment or a stricter one.
pub(crate) unsafe trait Lend {
    type Raw: Copy + 'static;
    const IN_PLACE: bool = false;

    /// The result may point into `self` and into the arena.
    fn lend(&self, arena: &mut Arena) -> Self::Raw;
}

/// A value that can come from the library.
pub(crate) trait Take: Lend + Sized {
    /// # Safety
    ///
    /// The library made `raw`, and what it points to is alive. Each handle is taken only once.
    unsafe fn take(raw: &Self::Raw) -> Self;
}

/// Keeps the converted parts of the arguments until the call ends.
#[derive(Default)]
pub(crate) struct Arena(Vec<Box<dyn Any>>);

impl Arena {
    fn keep<R: 'static>(&mut self, elements: Vec<R>) -> Run {
        let run = Run::of(&elements);
        self.0.push(Box::new(elements));
        run
    }
}

/// The elements of a text, a view or a list.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Run {
    pub(crate) data: *const c_void,
    pub(crate) len: usize,
}

impl Run {
    pub(crate) const EMPTY: Run = Run { data: std::ptr::null(), len: 0 };

    #[inline]
    pub(crate) fn of<T>(elements: &[T]) -> Run {
        Run { data: elements.as_ptr().cast(), len: elements.len() }
    }

    /// # Safety
    ///
    /// It points to that many `T`s, which do not change during `'a`.
    #[inline]
    pub(crate) unsafe fn elements<'a, T>(self) -> &'a [T] {
        if self.len == 0 {
            &[]
        } else {
            slice::from_raw_parts(self.data.cast(), self.len)
        }
    }
}

#[inline]
pub(crate) fn lend<T: Lend + ?Sized>(value: &T, arena: &mut Arena) -> T::Raw {
    T::lend(value, arena)
}

/// # Safety
///
/// As for [`Take::take`].
#[inline]
pub(crate) unsafe fn take<T: Take>(raw: &T::Raw) -> T {
    T::take(raw)
}

pub(crate) fn lend_each<T: Lend>(elements: &[T], arena: &mut Arena) -> Vec<T::Raw> {
    elements.iter().map(|element| T::lend(element, arena)).collect()
}

pub(crate) fn lend_texts(texts: &[impl AsRef<str>], arena: &mut Arena) -> Run {
    arena.keep(texts.iter().map(|text| Run::of(text.as_ref().as_bytes())).collect())
}

pub(crate) fn lend_borrowed<T: Lend>(elements: &[impl Borrow<T>], arena: &mut Arena) -> Run {
    let raw = elements.iter().map(|element| T::lend(element.borrow(), arena)).collect();
    arena.keep::<T::Raw>(raw)
}

/// Replaces each element.
///
/// # Safety
///
/// As for [`Take::take`], on a run of `T::Raw`.
pub(crate) unsafe fn take_each<T: Take>(elements: &mut [T], run: Run) {
    for (element, raw) in elements.iter_mut().zip(run.elements()) {
        *element = T::take(raw);
    }
}

macro_rules! scalars {
    ($($ty:ty),*) => {$(
        // SAFETY: C has the same type.
        unsafe impl Lend for $ty {
            type Raw = $ty;
            const IN_PLACE: bool = true;

            #[inline]
            fn lend(&self, _: &mut Arena) -> $ty {
                *self
            }
        }

        impl Take for $ty {
            #[inline]
            unsafe fn take(raw: &$ty) -> $ty {
                *raw
            }
        }
    )*};
}

scalars!(bool, u8, u16, u32, u64, i8, i16, i32, i64, f32, f64);

macro_rules! double_words {
    ($($ty:ty),*) => {$(
        // SAFETY: on a little-endian target its low limb comes first.
        unsafe impl Lend for $ty {
            type Raw = [u64; 2];
            const IN_PLACE: bool = true;

            #[inline]
            fn lend(&self, _: &mut Arena) -> [u64; 2] {
                [*self as u64, (*self >> 64) as u64]
            }
        }

        impl Take for $ty {
            #[inline]
            unsafe fn take(raw: &[u64; 2]) -> $ty {
                (<$ty>::from(raw[1]) << 64) | <$ty>::from(raw[0])
            }
        }
    )*};
}

double_words!(u128, i128);

/// Implements both traits for the tuples of one length.
macro_rules! tuple {
    ($raw:ident: $($part:ident $position:tt),*) => {
        #[derive(Clone, Copy)]
        #[repr(C)]
        pub(crate) struct $raw<$($part),*>($($part),*);

        // SAFETY: a tuple crosses as a struct of its parts.
        unsafe impl<$($part: Lend),*> Lend for ($($part),*) {
            type Raw = $raw<$($part::Raw),*>;

            #[inline]
            fn lend(&self, arena: &mut Arena) -> Self::Raw {
                $raw($(lend(&self.$position, arena)),*)
            }
        }

        impl<$($part: Take),*> Take for ($($part),*) {
            #[inline]
            unsafe fn take(raw: &Self::Raw) -> Self {
                ($(take(&raw.$position)),*)
            }
        }
    };
}

pub(crate) use tuple;

// SAFETY: it lends what it refers to.
unsafe impl<T: Lend + ?Sized> Lend for &T {
    type Raw = T::Raw;

    #[inline]
    fn lend(&self, arena: &mut Arena) -> T::Raw {
        T::lend(self, arena)
    }
}

// SAFETY: an array crosses as its elements, one after another.
unsafe impl<T: Lend, const N: usize> Lend for [T; N] {
    type Raw = [T::Raw; N];
    const IN_PLACE: bool = T::IN_PLACE;

    #[inline]
    fn lend(&self, arena: &mut Arena) -> Self::Raw {
        std::array::from_fn(|index| T::lend(&self[index], arena))
    }
}

impl<T: Take, const N: usize> Take for [T; N] {
    #[inline]
    unsafe fn take(raw: &Self::Raw) -> Self {
        std::array::from_fn(|index| T::take(&raw[index]))
    }
}

// SAFETY: a view crosses as a run of its elements' form.
unsafe impl<T: Lend> Lend for [T] {
    type Raw = Run;

    #[inline]
    fn lend(&self, arena: &mut Arena) -> Run {
        if T::IN_PLACE || self.is_empty() {
            return Run::of(self);
        }
        let raw = lend_each(self, arena);
        arena.keep(raw)
    }
}

// SAFETY: a list crosses as a view does.
unsafe impl<T: Lend> Lend for Vec<T> {
    type Raw = Run;

    #[inline]
    fn lend(&self, arena: &mut Arena) -> Run {
        lend(self.as_slice(), arena)
    }
}

impl<T: Take> Take for Vec<T> {
    unsafe fn take(raw: &Run) -> Self {
        if !T::IN_PLACE || raw.len == 0 {
            return raw.elements().iter().map(|element| T::take(element)).collect();
        }
        let mut all = Vec::<T>::with_capacity(raw.len);
        // As bytes, since the library aligns a `u128` less strictly than Rust does.
        let size = raw.len * std::mem::size_of::<T>();
        all.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(raw.data.cast(), size);
        all.set_len(raw.len);
        all
    }
}

// SAFETY: a text crosses as a run of its bytes.
unsafe impl Lend for str {
    type Raw = Run;

    #[inline]
    fn lend(&self, _: &mut Arena) -> Run {
        Run::of(self.as_bytes())
    }
}

// SAFETY: as for `str`.
unsafe impl Lend for String {
    type Raw = Run;

    #[inline]
    fn lend(&self, _: &mut Arena) -> Run {
        Run::of(self.as_bytes())
    }
}

impl Take for String {
    #[inline]
    unsafe fn take(raw: &Run) -> String {
        // A `Text` is always valid UTF-8.
        String::from_utf8_unchecked(take(raw))
    }
}

// SAFETY: the part of a variant that holds its own enum crosses as a pointer.
unsafe impl<T: Lend> Lend for Box<T> {
    type Raw = *const c_void;

    fn lend(&self, arena: &mut Arena) -> *const c_void {
        let raw = T::lend(self, arena);
        arena.keep(vec![raw]).data
    }
}

impl<T: Take> Take for Box<T> {
    unsafe fn take(raw: &*const c_void) -> Self {
        Box::new(T::take(&*raw.cast()))
    }
}
