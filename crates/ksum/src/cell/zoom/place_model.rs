//! Between which thresholds the next coordinate is likely to lie, given the places of the earlier ones.
//!
//! It blends two guesses, by how well each has done so far. One is that the values are spread evenly
//! around zero. The other is that they go where others went, which suits any other input.

/// The most by which one guess may outweigh the other, so that either can recover. The size is a guess.
const MAX_WEIGHT_RATIO: f64 = (1u64 << 24) as f64;

/// A threshold, or the gap between two.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The size of its middle, in units of the scale.
    pub(super) size: f64,
    /// Zero for a threshold, and for a gap too far from the scale's size for an even spread to reach it.
    pub(super) width: f64,
}

pub(super) struct PlaceModel {
    places: Vec<Place>,
    /// For each place, the coordinates found there, and a small start.
    visits: Vec<f64>,
    /// The largest size met.
    radius: f64,
    count: u32,
    /// The weight of the even spread, against one for the visits.
    even_weight: f64,
}

impl PlaceModel {
    /// The model once the scale is the largest of `count` coordinates.
    pub(super) fn new(places: Vec<Place>, count: usize) -> Self {
        let start = |place: &Place| 1.0 / 64.0 + 2.0 * place.width / (1.0 + place.size * place.size);
        let visits = places.iter().map(start).collect();
        PlaceModel { places, visits, radius: 1.0, count: count as u32, even_weight: 4.0 }
    }

    /// A positive weight for each place.
    pub(super) fn weights(&self) -> Vec<f64> {
        self.guesses().map(|(even, visited)| self.even_weight * even + visited).collect()
    }

    /// Learns the places of some more coordinates.
    pub(super) fn learn(&mut self, found: impl Iterator<Item = usize>) {
        let guesses: Vec<_> = self.guesses().collect();
        for place in found {
            let (even, visited) = guesses[place];
            self.even_weight =
                (self.even_weight * even / visited).clamp(1.0 / MAX_WEIGHT_RATIO, MAX_WEIGHT_RATIO);
            self.visits[place] += 1.0;
            self.count += 1;
            if self.places[place].width > 0.0 {
                self.radius = self.radius.max(self.places[place].size);
            }
        }
    }

    /// Each place's chance by the two guesses.
    fn guesses(&self) -> impl Iterator<Item = (f64, f64)> {
        // The more values lie within the radius, the less likely is one beyond it.
        let fading = |place: &Place| {
            if place.size > self.radius && place.width > 0.0 {
                (0..=self.count.min(64)).fold(1.0, |fading, _| fading * (self.radius / place.size))
            } else {
                1.0
            }
        };
        let even: Vec<_> = self.places.iter().map(|place| place.width * fading(place)).collect();
        let totals = [&even, &self.visits].map(|weights| weights.iter().sum::<f64>());
        even.into_iter().zip(&self.visits).map(move |(even, visits)| (even / totals[0], visits / totals[1]))
    }
}
