//! A user's Rust program.

use diskconn::{Index, Options, Shape, Update};

fn main() -> diskconn::Result<()> {
    let index = Index::new(&Options::default())?;
    index.put([(1, Shape::disk(0.0, 0.0, 1.0)), (2, Shape::square(2.0, 0.0, 1.0))])?;
    let before = index.component_count()?;
    index.apply(&[Update::replace(2, Shape::square(5.0, 0.0, 1.0))])?;
    println!("{before} {}", index.component_count()?);
    Ok(())
}
