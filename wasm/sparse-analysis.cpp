// The fill-reducing order of a symmetric pattern, and the fronts of its factorization.
#include "eigen.h"
// After Eigen's core.
#include <Eigen/OrderingMethods>

#include "sparse-ldl.h"

namespace nsdp {
namespace {

using Integers = Temporary<int>;

void fill(int* target, int count, int value) {
  for (int i = 0; i < count; i++) target[i] = value;
}

// Turns the counts at starts[1], starts[2], … into the beginnings of lists, and copies those to `next`.
void accumulate(int* starts, int* next, int order) {
  for (int i = 0; i < order; i++) next[i] = starts[i], starts[i + 1] += starts[i];
}

// Both triangles and the diagonal, each position once.
struct Graph {
  Integers starts, neighbours;

  Graph(int order, int count, const int* rows, const int* columns) : starts(order + 1), neighbours(2 * size_t(count) + order) {
    Integers next(order);
    starts[0] = 0;
    fill(starts + 1, order, 1);
    for (int e = 0; e < count; e++) starts[rows[e] + 1]++, starts[columns[e] + 1]++;
    accumulate(starts, next, order);
    for (int i = 0; i < order; i++) neighbours[next[i]++] = i;
    for (int e = 0; e < count; e++) neighbours[next[rows[e]]++] = columns[e], neighbours[next[columns[e]]++] = rows[e];
    fill(next, order, -1);
    for (int i = 0, kept = 0, k = 0; i < order; starts[++i] = kept) {
      for (; k < starts[i + 1]; k++) {
        if (next[neighbours[k]] != i) next[neighbours[kept++] = neighbours[k]] = i;
      }
    }
  }
};

void orderByMinimumDegree(int* originals, const Graph& graph, int order) {
  Eigen::SparseMatrix<char> pattern(order, order);
  pattern.resizeNonZeros(graph.starts[order]);
  memcpy(pattern.outerIndexPtr(), graph.starts, (order + 1) * sizeof(int));
  memcpy(pattern.innerIndexPtr(), graph.neighbours, graph.starts[order] * sizeof(int));
  Eigen::PermutationMatrix<Eigen::Dynamic> permutation;
  Eigen::internal::minimum_degree_ordering(pattern, permutation);
  memcpy(originals, permutation.indices().data(), order * sizeof(int));
}

// The elimination tree, with each subtree's indices together and its root last.
struct Tree {
  const Graph& graph;
  int order, *originals;
  Integers places, parents;

  Tree(const Graph& graph, int order, int* originals)
      : graph(graph), order(order), originals(originals), places(order), parents(order) {
    findParents();
    postorder();
    findParents();
  }

  template <class Visit>
  void forEachNeighbour(int j, Visit visit) const {
    for (int k = graph.starts[originals[j]]; k < graph.starts[originals[j] + 1]; k++) visit(places[graph.neighbours[k]]);
  }

  // Liu's algorithm, with path compression.
  HOT_LOOP void findParents() {
    Integers ancestors(order);
    for (int j = 0; j < order; j++) places[originals[j]] = j;
    for (int j = 0; j < order; j++) {
      parents[j] = ancestors[j] = order;
      forEachNeighbour(j, [&](int i) {
        for (int above; i < j; i = above) {
          above = ancestors[i];
          ancestors[i] = j;
          if (above == order) parents[i] = j;
        }
      });
    }
  }

  void postorder() {
    Integers sizes(order + 1), ends(order + 1), before(order);
    fill(sizes, order + 1, 1);
    for (int j = 0; j < order; j++) sizes[parents[j]] += sizes[j], before[j] = originals[j];
    ends[order] = order;
    for (int j = order - 1; j >= 0; j--) {
      ends[j] = ends[parents[j]] - 1;
      ends[parents[j]] -= sizes[j];
      originals[ends[j]] = before[j];
    }
  }

  // The entries in each column of L, in almost linear time: Gilbert, Ng and Peyton, "An efficient algorithm to
  // compute row and column counts for sparse Cholesky factorization". Each row's subtree adds one at each of its
  // leaves, and takes one off where two of them meet and above its root.
  HOT_LOOP void countColumns(int* counts) const {
    Integers firstBelow(order + 1), lastNeighbour(order), lastLeaf(order), roots(order + 1);
    for (int j = 0; j <= order; j++) firstBelow[j] = roots[j] = j, counts[j] = 0;
    fill(lastNeighbour, order, -1);
    fill(lastLeaf, order, -1);
    for (int j = 0; j < order; j++) {
      forEachNeighbour(j, [&](int i) {
        if (i < j) return;
        if (lastNeighbour[i] < firstBelow[j]) {
          counts[j]++;
          int meeting = lastLeaf[i];
          while (meeting >= 0 && roots[meeting] != meeting) meeting = roots[meeting] = roots[roots[meeting]];
          if (meeting >= 0) counts[meeting]--;
          lastLeaf[i] = j;
        }
        lastNeighbour[i] = j;
      });
      counts[roots[j] = parents[j]]--;
      firstBelow[parents[j]] = min(firstBelow[parents[j]], firstBelow[j]);
    }
    for (int j = 0; j < order; j++) counts[parents[j]] += counts[j];
  }
};

// A larger front repays stored zeros by denser arithmetic, the more so the smaller it is.
bool isWorthMerging(int pivots, double zeros, double entries) {
  return zeros <= entries * (pivots <= 8 ? 0.5 : pivots <= 32 ? 0.2 : 0.05);
}

void groupIntoFronts(Analysis& a, const Tree& tree, const int* counts, bool mayStoreZeros) {
  Integers frontOf(a.order);
  double nonzeros = 0;
  a.frontCount = 0;
  for (int j = 0, end; j < a.order; j = end) {
    double own = counts[j];
    for (end = j + 1; end < a.order && tree.parents[end - 1] == end && counts[end - 1] == counts[end] + 1; end++) {
      own += counts[end];
    }
    bool merges = mayStoreZeros && j > 0 && tree.parents[j - 1] == j;
    if (merges) {
      int pivots = end - a.firstPivot[a.frontCount - 1];
      double entries = pivots * (counts[end - 1] + (pivots - 1) / 2.0);
      merges = isWorthMerging(pivots, entries - nonzeros - own, entries);
    }
    if (!merges) a.firstPivot[a.frontCount++] = j, nonzeros = 0;
    nonzeros += own;
    fill(frontOf + j, end - j, a.frontCount - 1);
  }
  a.firstPivot[a.frontCount] = a.order;
  fill(a.firstChild, a.frontCount, -1);
  for (int f = a.frontCount - 1; f >= 0; f--) {
    int last = a.firstPivot[f + 1] - 1, parent = tree.parents[last];
    a.borderStarts[f + 1] = counts[last] - 1;
    if (parent < a.order) a.nextSibling[f] = a.firstChild[frontOf[parent]], a.firstChild[frontOf[parent]] = f;
  }
}

void sortEntries(Analysis& a, const int* places, const int* rows, const int* columns) {
  Integers next(a.order);
  for (int e = 0; e < a.entryCount; e++) a.starts[min(places[rows[e]], places[columns[e]]) + 1]++;
  accumulate(a.starts, next, a.order);
  for (int e = 0; e < a.entryCount; e++) {
    int i = places[rows[e]], j = places[columns[e]], k = next[min(i, j)]++;
    a.rows[k] = max(i, j);
    a.sources[k] = e;
  }
}

// Shell's method, since most lists are short and nearly sorted.
HOT_LOOP void sort(int* list, int count) {
  for (int gap = count; gap > 1;) {
    gap = gap < 12 ? 1 : gap / 3 | 1;
    for (int i = gap; i < count; i++) {
      for (int j = i; j >= gap && list[j - gap] > list[j]; j -= gap) swap(list[j - gap], list[j]);
    }
  }
}

}  // namespace
}  // namespace nsdp

using namespace nsdp;

// Fills all but the borders, and leaves the size of each front's border at borderStarts[f + 1].
KERNEL void sparseAnalyze(Analysis& a, const int* rows, const int* columns, bool mayStoreZeros) {
  Graph graph(a.order, a.entryCount, rows, columns);
  orderByMinimumDegree(a.originals, graph, a.order);
  Tree tree(graph, a.order, a.originals);
  Integers counts(a.order + 1);
  tree.countColumns(counts);
  groupIntoFronts(a, tree, counts, mayStoreZeros);
  sortEntries(a, tree.places, rows, columns);
}

KERNEL void sparseFindBorders(const Analysis& a) {
  Integers seenBy(a.order);
  fill(seenBy, a.order, -1);
  for (int f = 0; f < a.frontCount; f++) {
    int *border = a.borders + a.borderStarts[f], count = 0, end = a.firstPivot[f + 1];
    auto add = [&](const int* first, const int* last) {
      for (; first < last; first++) {
        if (*first >= end && seenBy[*first] != f) seenBy[border[count++] = *first] = f;
      }
    };
    for (int c = a.firstChild[f]; c >= 0; c = a.nextSibling[c]) {
      add(a.borders + a.borderStarts[c], a.borders + a.borderStarts[c + 1]);
    }
    add(a.rows + a.starts[a.firstPivot[f]], a.rows + a.starts[end]);
    sort(border, count);
  }
}
