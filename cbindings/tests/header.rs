//! The committed header is what cbindgen makes of the source. To refresh it:
//! `DISKCONN_BLESS=1 cargo test -p diskconn-c --test header`.

use std::path::Path;

#[test]
fn the_header_has_not_drifted() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let mut generated = Vec::new();
    let builder = cbindgen::Builder::new().with_config(config).with_src(root.join("src/lib.rs"));
    builder.generate().unwrap().write(&mut generated);
    let path = root.join("../include/diskconn.h");
    if std::env::var_os("DISKCONN_BLESS").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(std::fs::read(&path).unwrap() == generated, "include/diskconn.h is stale; see {}", file!());
}
