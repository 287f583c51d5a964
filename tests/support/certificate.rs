//! Certificates as people make them: with `openssl`.

use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};

use super::process::scratch_file;

/// The paths of two PEM files.
#[derive(Clone)]
pub struct Certificate {
    pub path: String,
    pub key: String,
}

const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";

impl Certificate {
    /// By plain `req -x509`, which marks it as an authority. `names` is its subjectAltName.
    pub fn self_signed(names: &str) -> Self {
        Self::make(&format!("-x509 -addext subjectAltName={names}"))
    }

    pub fn sign(&self, names: &str) -> Self {
        let leaf = format!("-addext basicConstraints=CA:FALSE -addext subjectAltName={names}");
        Self::make(&format!("-CA {} -CAkey {} {leaf}", self.path, self.key))
    }

    /// Self-signed, and valid only in `year`.
    pub fn dated(names: &str, year: u32) -> Self {
        let request = Self::make(&format!("-new -addext subjectAltName={names}"));
        let (path, index) = (new_file(""), new_file(""));
        let config = new_file(&format!(
            "[ca]\ndefault_ca=it\n[it]\ndatabase={index}\nnew_certs_dir={}\nrand_serial=yes\n\
             default_md=sha256\ncopy_extensions=copy\npolicy=any\n[any]\ncommonName=optional\n",
            env!("CARGO_TARGET_TMPDIR"),
        ));
        openssl(&format!(
            "ca -batch -notext -selfsign -config {config} -keyfile {} -in {} -out {path} \
             -startdate {year}0101000000Z -enddate {year}1231000000Z",
            request.key, request.path,
        ));
        Self { path, ..request }
    }

    fn make(options: &str) -> Self {
        let (path, key) = (new_file(""), new_file(""));
        let subject = path.rsplit('/').next().unwrap();
        openssl(&format!("req {NEW_KEY} -subj /CN={subject} -keyout {key} -out {path} {options}"));
        Self { path, key }
    }
}

fn new_file(text: &str) -> String {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    scratch_file(&format!("{}.pem", NEXT.fetch_add(1, Ordering::Relaxed)), text)
}

fn openssl(arguments: &str) {
    let output = Command::new("openssl").args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
