//! Does once what every start of pleach would do otherwise.

mod link;
mod profiles;

use std::env;
use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    link::tune(&out);
    profiles::compile(&out)
}
