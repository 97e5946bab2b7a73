//! The Rust snippets of the manual, word for word.

#[test]
#[rustfmt::skip]
fn cover() -> diskconn::Result<()> {
    use diskconn::{Cover, Format, Options, Shape, Update};

    let cover = Cover::new(&Options::default())?;
    cover.apply(&[
        Update::insert(1, Shape::disk(0.0, 0.0, 1.0)),
        Update::insert(2, Shape::disk(1.0, 0.0, 1.0)),
    ])?;
    println!("{}", cover.area()?);                                 // 5.0548...
    println!("{}", cover.added_area(Shape::disk(2.0, 0.0, 1.0))?); // 1.9132...
    println!("{}", cover.to_text(Format::GeoJson { tolerance: 0.01 })?);
    assert!((cover.area()? - 5.0548).abs() < 1e-4);
    assert!((cover.added_area(Shape::disk(2.0, 0.0, 1.0))? - 1.9132).abs() < 1e-4);
    Ok(())
}

#[test]
#[rustfmt::skip]
fn arc_search() -> diskconn::Result<()> {
    use diskconn::{ArcSet, ArcUpdate, CircularArc, Options, Shape};

    let arcs = ArcSet::new(&Options::default())?;
    let arc = CircularArc { id: 7, x: 0.0, y: 0.0, r: 2.0, start: 0.0, sweep: 3.0 };
    arcs.apply(&[ArcUpdate::insert(arc)])?;
    assert_eq!(arcs.touching(Shape::disk(0.0, 3.0, 1.0))?, [7]);
    Ok(())
}

#[test]
#[rustfmt::skip]
fn envelope() -> diskconn::Result<()> {
    use diskconn::envelope::{Envelope, Lines};

    let envelope = Envelope::new(Lines)?;
    envelope.insert(1, [1.0, 0.0])?;  // y = x
    envelope.insert(2, [-1.0, 4.0])?; // y = 4 − x
    assert_eq!(envelope.lowest(3.0)?, Some(2));
    assert_eq!(envelope.below(2.0, 2.0)?, [1, 2]);
    Ok(())
}
