//! The square of the plane that one panel shows, and the way from there to the page.

pub(super) type Place = [f64; 2];

/// A panel's side on the page.
pub(super) const SIDE: f64 = 300.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct View {
    centre: Place,
    /// Half the side, where the whole window has 1.
    pub(super) radius: f64,
}

impl View {
    pub(super) const WINDOW: View = View { centre: [0.0, 0.0], radius: 1.0 };

    /// The view for the next panel: closer, once the prism has become too small to see into.
    pub(super) fn after(self, corners: &[Place; 4]) -> View {
        const MARGIN: f64 = 1.3;
        const LEAST_ZOOM: f64 = 2.0;
        let [(left, right), (low, high)] = [0, 1].map(|axis| {
            let coordinates = corners.map(|corner| corner[axis]).into_iter();
            (coordinates.clone().fold(f64::MAX, f64::min), coordinates.fold(f64::MIN, f64::max))
        });
        let radius = MARGIN * (right - left).max(high - low) / 2.0;
        let closer = View { centre: [left.midpoint(right), low.midpoint(high)], radius };
        if radius.is_normal() && radius * LEAST_ZOOM <= self.radius { closer } else { self }
    }

    pub(super) fn corners(self) -> [Place; 4] {
        let [u, v] = self.centre;
        let radius = self.radius;
        [
            [u - radius, v - radius],
            [u + radius, v - radius],
            [u + radius, v + radius],
            [u - radius, v + radius],
        ]
    }

    pub(super) fn on_page(self, place: Place) -> Place {
        page([0, 1].map(|axis| (place[axis] - self.centre[axis]) / self.radius))
    }

    /// The ends on the page of the part of c + a·u + b·v = 0 that is in view, if any is.
    pub(super) fn segment(self, [c, a, b]: [f64; 3]) -> Option<[Place; 2]> {
        let c = (c + a * self.centre[0] + b * self.centre[1]) / self.radius;
        // Along the axis that the line follows more closely, it is other = height + slope·along.
        let steep = a.abs() > b.abs();
        let (height, slope) = if steep { (-c / a, -b / a) } else { (-c / b, -a / b) };
        let in_view = height.abs() <= 1.0 + slope.abs();
        if !in_view {
            return None;
        }
        Some([-1.0, 1.0].map(|end| {
            let other = (height + slope * end).clamp(-1.0, 1.0);
            let along = if other == height + slope * end { end } else { (other - height) / slope };
            page(if steep { [other, along] } else { [along, other] })
        }))
    }
}

/// The corners of the part of the window that is on the point's side of every line.
/// There are none if the point is on a line: that cell has no area.
pub(super) fn cell(lines: impl Iterator<Item = [f64; 3]>) -> Vec<Place> {
    let mut corners = View::WINDOW.corners().to_vec();
    for [c, a, b] in lines {
        if a == 0.0 && b == 0.0 {
            continue;
        }
        if c == 0.0 {
            return Vec::new();
        }
        let depth = |[u, v]: Place| (c + a * u + b * v) * c.signum();
        let mut kept = Vec::new();
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let is_inside = depth(from) >= 0.0;
            if is_inside {
                kept.push(from);
            }
            if is_inside != (depth(to) >= 0.0) {
                let part = depth(from) / (depth(from) - depth(to));
                kept.push([0, 1].map(|axis| from[axis] + part * (to[axis] - from[axis])));
            }
        }
        corners = kept;
    }
    corners
}

/// From −1..1 with y upwards.
fn page([x, y]: Place) -> Place {
    [(1.0 + x) * SIDE / 2.0, (1.0 - y) * SIDE / 2.0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_cut_from_the_window() {
        let corners = cell([[-1.0, 1.0, 1.0], [0.0; 3], [0.5, 1.0, 0.0]].into_iter());
        assert_eq!(corners, [[-0.5, -1.0], [1.0, -1.0], [1.0, 0.0], [0.0, 1.0], [-0.5, 1.0]]);
        assert!(cell([[0.0, 1.0, 1.0]].into_iter()).is_empty());
    }

    #[test]
    fn lines_are_clipped_to_the_view() {
        let segment = |line| View::WINDOW.segment(line);
        assert_eq!(segment([0.5, -1.0, 0.0]), Some([[225.0, 300.0], [225.0, 0.0]]));
        assert_eq!(segment([-1.0, 1.0, 1.0]), Some([[150.0, 0.0], [300.0, 150.0]]));
        for unseen in [[3.0, 1.0, 1.0], [1.0, 0.0, 0.0], [0.0; 3]] {
            assert_eq!(segment(unseen), None);
        }
    }
}
