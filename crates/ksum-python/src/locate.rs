//! The native side of `ksum.Arrangement`.

use std::path::PathBuf;

use ksum::{Error, LocateMethod, LocateOptions, Location, Points};
use ksum_io::WholeFile;
use ksum_request::locate::{Event, IndexRequest, LocateRequest};
use numpy::{PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::error::{OrRaise, read_file};
use crate::job::{GivenLimits, Job};
use crate::number::{Numbers, unpacked};

#[pyclass(frozen, module = "ksum._native")]
pub(crate) struct Matrix(pub(crate) ksum::Matrix);

#[pymethods]
impl Matrix {
    #[staticmethod]
    fn from_floats(py: Python<'_>, columns: usize, bytes: &[u8]) -> PyResult<Self> {
        py.detach(|| ksum::Matrix::from_floats(columns, unpacked(bytes).collect())).map(Matrix).or_raise()
    }

    #[staticmethod]
    fn from_numbers(py: Python<'_>, columns: usize, cells: &Numbers) -> PyResult<Self> {
        py.detach(|| ksum::Matrix::from_numbers(columns, cells.0.to_vec())).map(Matrix).or_raise()
    }
}

/// Arrays of floats are borrowed: in many dimensions, a copy takes as long as locating the points.
#[derive(FromPyObject)]
enum GivenPoints<'py> {
    Doubles(PyReadonlyArray2<'py, f64>),
    Singles(PyReadonlyArray2<'py, f32>),
    Exact(PyRef<'py, Matrix>),
}

impl GivenPoints<'_> {
    /// An array must be in C order.
    fn borrow(&self) -> PyResult<Points<'_>> {
        match self {
            GivenPoints::Doubles(array) => Points::from_f64(array.shape()[1], array.as_slice()?).or_raise(),
            GivenPoints::Singles(array) => Points::from_f32(array.shape()[1], array.as_slice()?).or_raise(),
            GivenPoints::Exact(matrix) => Ok((&matrix.0).into()),
        }
    }
}

/// Each field of many locations: int64 counts, the lists `on` end to end, and 16 bytes per face.
#[derive(Default, IntoPyObject)]
pub(crate) struct Fields {
    positive: Vec<u8>,
    zero: Vec<u8>,
    on: Vec<u8>,
    faces: Vec<u8>,
    tests: Vec<u8>,
}

impl Fields {
    fn push(&mut self, location: &Location) {
        let int64 = |count: usize| (count as i64).to_ne_bytes();
        self.positive.extend(int64(location.positive));
        self.zero.extend(int64(location.zero));
        self.on.extend(location.on.iter().flat_map(|&hyperplane| int64(hyperplane)));
        self.faces.extend(location.face.to_u128().to_be_bytes());
        if let Some(tests) = location.tests {
            self.tests.extend(tests.to_ne_bytes());
        }
    }
}

#[pyclass(frozen, module = "ksum._native")]
pub(crate) struct Arrangement(ksum::Arrangement);

#[pymethods]
impl Arrangement {
    /// From the bytes of an index, which is how a pickle holds it.
    #[new]
    fn new(py: Python<'_>, index: &[u8]) -> PyResult<Self> {
        py.detach(|| ksum::Arrangement::load(index)).map(Arrangement).or_raise()
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(Vec<u8>,)> {
        let mut index = Vec::new();
        py.detach(|| self.0.save(&mut index)).or_raise()?;
        Ok((index,))
    }

    #[staticmethod]
    fn from_rows(py: Python<'_>, rows: &Matrix) -> PyResult<Self> {
        py.detach(|| ksum::Arrangement::new(rows.0.clone())).map(Arrangement).or_raise()
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        read_file(py, &path, ksum::Arrangement::load).map(Arrangement)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| {
            let mut file = WholeFile::create(path)?;
            self.0.save(&mut file)?;
            Ok(file.commit()?)
        })
        .or_raise()
    }

    #[getter]
    fn hyperplanes(&self) -> usize {
        self.0.rows().rows()
    }

    #[getter]
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    #[getter]
    fn prisms(&self) -> usize {
        self.0.prisms()
    }

    #[getter]
    fn boxes(&self) -> usize {
        self.0.boxes()
    }

    /// A copy with a tree, and whether that was built in time. Other threads may be using `self`.
    fn indexed(
        &self,
        py: Python<'_>,
        method: &str,
        seed: u64,
        memory: Option<u64>,
        limits: GivenLimits,
    ) -> PyResult<(Self, bool)> {
        let job = Job::new(limits);
        let request = IndexRequest { method: method.parse().or_raise()?, seed, memory };
        job.run(py, || {
            let mut copy = ksum::Arrangement::new(self.0.rows().clone())?;
            let report = request.run(&mut copy, &job.limits)?;
            Ok((Arrangement(copy), report.complete))
        })?
        .or_raise()
    }

    fn locate(
        &self,
        py: Python<'_>,
        points: GivenPoints<'_>,
        method: &str,
        seed: u64,
        tests: bool,
        limits: GivenLimits,
    ) -> PyResult<Fields> {
        let request =
            LocateRequest { method: method.parse().or_raise()?, seed, tests, ..LocateRequest::default() };
        let job = Job::new(limits);
        let points = points.borrow()?;
        let builds = match request.method {
            LocateMethod::Boxes => self.0.boxes() == 0,
            LocateMethod::Paper => !self.0.has_paper_tree(),
            _ => false,
        };
        run(py, &job, !builds && self.is_quick(points), || {
            let mut fields = Fields::default();
            request.start(&self.0, &job.limits)?.locate(points, &mut |event| {
                if let Event::Located { locations, .. } = event {
                    for location in locations {
                        fields.push(location);
                    }
                }
                Ok::<_, Error>(())
            })?;
            Ok(fields)
        })
    }

    /// Fills the caller's array, whose pages NumPy gets from the system faster than a `Vec` would.
    fn write_signs(
        &self,
        py: Python<'_>,
        points: GivenPoints<'_>,
        mut signs: PyReadwriteArray2<'_, i8>,
        limits: GivenLimits,
    ) -> PyResult<()> {
        let job = Job::new(limits);
        let points = points.borrow()?;
        let signs = signs.as_slice_mut()?;
        let options = LocateOptions::new().limits(job.limits.clone());
        run(py, &job, self.is_quick(points), || self.0.signs_of_points(points, signs, &options))
    }
}

impl Arrangement {
    /// Whether even a scan of these points takes only milliseconds.
    fn is_quick(&self, points: Points) -> bool {
        /// The multiplications that a scan does in some milliseconds. A guess.
        const QUICK_PRODUCTS: usize = 1 << 24;
        let rows = self.0.rows();
        points.len().saturating_mul(rows.rows() + 64).saturating_mul(rows.columns()) < QUICK_PRODUCTS
    }
}

/// Quick work need not notice Ctrl-C, and a thread of its own would take longer than locating a point.
fn run<T: Send>(
    py: Python<'_>,
    job: &Job,
    is_quick: bool,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    if is_quick { py.detach(work) } else { job.run(py, work)? }.or_raise()
}
