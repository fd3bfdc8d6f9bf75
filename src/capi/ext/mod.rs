//! The functions of `gecko_ext.h`: what goes beyond the classic interface.

mod options;
