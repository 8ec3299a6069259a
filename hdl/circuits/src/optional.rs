//! A port or a block that a spec may leave out.

use std::ops::{Deref, DerefMut};

use rust_hdl_core::ast::VerilogLink;
use rust_hdl_core::logic::{LogicJoin, LogicLink};
use rust_hdl_core::prelude::*;

/// One `T` or none. If there is one, it stands in the Verilog under the field's own name.
///
/// `hdl_gen` has no conditions on the spec, so logic that uses it goes in a loop over
/// [`count`](Self::count). Dereferencing one that is left out panics. It is boxed, as a whole
/// core would overflow a thread's stack.
pub struct Optional<T>(Option<Box<T>>);

impl<T> Optional<T> {
    pub(crate) fn made(wanted: bool, make: impl FnOnce() -> T) -> Self {
        Self(wanted.then(|| Box::new(make())))
    }

    /// One if it is there, else zero.
    pub fn count(&self) -> usize {
        self.0.is_some().into()
    }

    /// A part of another kind that is there if this one is.
    #[doc(hidden)]
    pub fn beside<U: Default>(&self) -> Optional<U> {
        Optional::when(self.0.is_some())
    }
}

impl<T: Default> Optional<T> {
    pub(crate) fn when(wanted: bool) -> Self {
        Self::made(wanted, T::default)
    }

    /// A new one if there is this one, for a parent that passes a port through.
    pub fn alike(&self) -> Self {
        self.beside()
    }
}

/// A port can be linked only to its own type, so a block whose port is always there, but whose
/// parent's is optional, has this.
impl<T: Default> Default for Optional<T> {
    fn default() -> Self {
        Self::when(true)
    }
}

impl<T> Deref for Optional<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("the spec has this part")
    }
}

impl<T> DerefMut for Optional<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect("the spec has this part")
    }
}

impl<T: Logic> Logic for Optional<T> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.0.as_deref_mut().into_iter().for_each(T::connect);
    }
}

impl<T: Block> Block for Optional<T> {
    fn connect_all(&mut self) {
        self.0.as_deref_mut().into_iter().for_each(T::connect_all);
    }

    fn update_all(&mut self) {
        self.0.as_deref_mut().into_iter().for_each(T::update_all);
    }

    fn has_changed(&self) -> bool {
        self.0.as_deref().is_some_and(T::has_changed)
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.iter().for_each(|item| item.accept(name, probe));
    }
}

impl<T: LogicLink> LogicLink for Optional<T> {
    fn link(&mut self, other: &mut Self) {
        T::link(self, other);
    }

    fn link_hdl(my_name: &str, this: &str, that: &str) -> Vec<VerilogLink> {
        T::link_hdl(my_name, this, that)
    }

    fn link_connect_source(&mut self) {
        T::link_connect_source(self);
    }

    fn link_connect_dest(&mut self) {
        T::link_connect_dest(self);
    }
}

impl<T: LogicJoin> LogicJoin for Optional<T> {
    fn join_connect(&mut self) {
        T::join_connect(self);
    }

    fn join_hdl(my_name: &str, this: &str, that: &str) -> Vec<VerilogLink> {
        T::join_hdl(my_name, this, that)
    }
}
