// The lean lookup of values, a group of points at a time. Included once for each Highway target.
//
// A lookup is a chain of dependent loads: column, band, tree, cell. Each link is taken for the whole group before the
// next, in SIMD lanes, so that the chains overlap and no branch depends on a point.
#if defined(FENCHEL_LOOK_UP_PLAIN_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef FENCHEL_LOOK_UP_PLAIN_INL
#undef FENCHEL_LOOK_UP_PLAIN_INL
#else
#define FENCHEL_LOOK_UP_PLAIN_INL
#endif

HWY_BEFORE_NAMESPACE();
namespace fenchel::cpu::HWY_NAMESPACE {
namespace {

HWY_FLATTEN void look_up_plain(const TableView& table, const PointBatch& batch, const Quantity* wanted, Index first,
                               Index last) {
  constexpr int group = 32;
  CellPlace<double> places[group];
  for (; first < last; first += group) {
    const int count = static_cast<int>(std::min<Index>(group, last - first));
    for (int i = 0; i < count; ++i) {
      places[i] = locate(table, batch.x[first + i], batch.y[first + i], batch.phase);
    }
    for (int i = 0; i < count; ++i) {
      ResultWriter emit{batch, first + i};
      const Status status = detail::lean(table, places[i], batch.x[first + i], batch.y[first + i], batch.phase, wanted,
                                         batch.output_count, emit);
      batch.status[first + i] = detail::blank_unless_answered(status, batch.output_count, emit);
    }
  }
}

}  // namespace
}  // namespace fenchel::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
