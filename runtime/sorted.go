package runtime

import "slices"

// A sortedHub is a sorted set too large for one block. It is cut into two or
// more runs of a block each, so that a change shifts one run at most.
type sortedHub struct {
	runs   []hubRun
	bounds []ID // bounds[i] is above every member of runs[i], and above none of runs[i+1]
	n      int
}

type hubRun struct {
	ids []ID // not empty
	at  uint32
}

// runOf returns the number of the run where x belongs.
func (h *sortedHub) runOf(x ID) int { return countBelow(h.bounds, int64(x)+1) }

func (h *sortedHub) bytes() int { return sliceBytes(h.runs) + sliceBytes(h.bounds) }

func (s *setStore) runAt(at uint32, n int) hubRun { return hubRun{s.block(at, n), at} }

func (s *setStore) set(r *setRef) Set {
	switch r.room {
	case inRef:
		return Set{first: &r.at, n: int(r.n)}
	case inHub:
		hub := s.sorted.hubs[r.at]
		return Set{n: hub.n, hub: hub}
	}
	return Set{first: &s.pages[r.at>>pageBits][r.at%pageRoom], n: int(r.n)}
}

func (s *setStore) insertSorted(r *setRef, x ID) (added, first bool) {
	if r.room == inHub {
		return s.insertInHub(s.sorted.hubs[r.at], x), false
	}
	i, found := locate(s.members(r), x)
	if found {
		return false, false
	}
	if r.n == maxBlock {
		number, hub := s.sorted.take()
		*hub = sortedHub{append(hub.runs[:0], s.runAt(r.at, maxBlock)), hub.bounds[:0], maxBlock}
		r.at, r.room = number, inHub
		return s.insertInHub(hub, x), false
	}
	ids := s.extend(r)
	copy(ids[i+1:], ids[i:])
	ids[i] = x
	s.pairs++
	return true, len(ids) == 1
}

func (s *setStore) deleteSorted(r *setRef, x ID) (removed, last bool) {
	if r.room == inHub {
		return s.deleteInHub(r, x), false
	}
	ids := s.members(r)
	i, found := locate(ids, x)
	if !found {
		return false, false
	}
	copy(ids[i:], ids[i+1:])
	s.truncate(r)
	s.pairs--
	s.removes++
	return true, len(ids) == 1
}

func (s *setStore) insertInHub(h *sortedHub, x ID) bool {
	k := h.runOf(x)
	ids := h.runs[k].ids
	i, found := locate(ids, x)
	if found {
		return false
	}
	if len(ids) == maxBlock {
		// New ids are often the largest, and then even halves would never fill.
		cut := maxBlock / 2
		if i == maxBlock && k == len(h.bounds) {
			cut = maxBlock * 7 / 8
		}
		upper := s.runAt(s.take(maxBlock), maxBlock-cut)
		copy(upper.ids, ids[cut:])
		h.runs[k].ids = ids[:cut]
		h.runs = slices.Insert(h.runs, k+1, upper)
		h.bounds = slices.Insert(h.bounds, k, ids[cut])
		return s.insertInHub(h, x)
	}
	ids = ids[:len(ids)+1]
	copy(ids[i+1:], ids[i:])
	ids[i] = x
	h.runs[k].ids = ids
	h.n++
	s.pairs++
	return true
}

func (s *setStore) deleteInHub(r *setRef, x ID) bool {
	h := s.sorted.hubs[r.at]
	k := h.runOf(x)
	ids := h.runs[k].ids
	i, found := locate(ids, x)
	if !found {
		return false
	}
	copy(ids[i:], ids[i+1:])
	h.runs[k].ids = ids[:len(ids)-1]
	h.n--
	s.pairs--
	s.removes++
	if !s.joinRuns(h, k) {
		s.joinRuns(h, k-1)
	}
	if len(h.runs) == 1 {
		s.sorted.give(r.at)
		*r = setRef{h.runs[0].at, uint16(h.n), maxBlock}
	}
	return true
}

// joinRuns makes one of runs k and k+1, if both exist and are small or one is empty.
func (s *setStore) joinRuns(h *sortedHub, k int) bool {
	if k < 0 || k >= len(h.bounds) {
		return false
	}
	lower, upper := h.runs[k].ids, h.runs[k+1].ids
	if len(lower)+len(upper) > maxBlock*5/8 && len(lower) != 0 && len(upper) != 0 {
		return false
	}
	h.runs[k].ids = append(lower, upper...)
	s.give(h.runs[k+1].at, maxBlock)
	h.runs = slices.Delete(h.runs, k+1, k+2)
	h.bounds = slices.Delete(h.bounds, k, k+1)
	return true
}
