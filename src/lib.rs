//! Frictional contact for existing finite element codes.
