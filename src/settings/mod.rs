//! Every parameter of line breaking, by name.
