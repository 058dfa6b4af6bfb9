//! Writes pictures, films and flights. A file appears whole or not at all.

mod file;
mod film;
mod picture;
mod view;

pub(crate) use file::{check_writable, remove_drafts_on_interrupt, write_whole};
pub(crate) use film::Film;
pub(crate) use picture::{LinearPicture, Picture, PictureFormat};
pub(crate) use view::{Moment, save_flight, save_new_flight, view_flags};
