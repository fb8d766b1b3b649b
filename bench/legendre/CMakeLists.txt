find_library(VLFEAT_LIBRARY vl REQUIRED)
find_library(QHULL_LIBRARY qhull_r REQUIRED)
fenchel_add_benchmark(legendre ${VLFEAT_LIBRARY} ${QHULL_LIBRARY})
