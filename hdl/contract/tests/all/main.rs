//! The contract through its public interface.

mod protocol;
