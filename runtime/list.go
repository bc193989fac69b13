package runtime

import "unsafe"

// maxScan is the longest list that is searched from end to end.
const maxScan = 256

// A listHub is a longer list. Its entries are the members, and its index finds them.
type listHub = Map[[1]ID, struct{}]

func (s *setStore) list(r *setRef) []ID {
	if r.room != inHub {
		return s.members(r)
	}
	entries := s.lists.hubs[r.at].entries
	return unsafe.Slice(&entries[0].Key[0], len(entries))
}

func (s *setStore) listHas(r *setRef, x ID) bool {
	if r.room == inHub {
		return s.lists.hubs[r.at].Has([1]ID{x})
	}
	return scan(s.members(r), x) >= 0
}

// intersectListed goes through the shorter of a list and a set, and probes the other.
func (s *setStore) intersectListed(dst []ID, r *setRef, with Set) []ID {
	dst = dst[:0]
	if list := s.list(r); len(list) <= with.n {
		for _, x := range list {
			if with.Has(x) {
				dst = append(dst, x)
			}
		}
		return dst
	}
	for i := range with.Runs() {
		for _, x := range with.Run(i) {
			if s.listHas(r, x) {
				dst = append(dst, x)
			}
		}
	}
	return dst
}

func (s *setStore) addListed(r *setRef, x ID) (first bool) {
	s.pairs++
	if r.room != inHub {
		if r.n < maxScan {
			ids := s.extend(r)
			ids[len(ids)-1] = x
			return len(ids) == 1
		}
		number, hub := s.lists.take()
		hub.Clear()
		for _, member := range s.members(r) {
			hub.Add([1]ID{member})
		}
		s.give(r.at, int(r.room))
		r.at, r.room = number, inHub
	}
	s.lists.hubs[r.at].Add([1]ID{x})
	return false
}

func (s *setStore) insertListed(r *setRef, x ID) (added, first bool) {
	if s.listHas(r, x) {
		return false, false
	}
	return true, s.addListed(r, x)
}

func (s *setStore) deleteListed(r *setRef, x ID) (removed, last bool) {
	if r.room == inHub {
		hub := s.lists.hubs[r.at]
		if !hub.Delete([1]ID{x}) {
			return false, false
		}
		if hub.Len() == maxScan/2 {
			to := setRef{s.take(maxScan), maxScan / 2, maxScan}
			copy(s.members(&to), s.list(r))
			s.lists.give(r.at)
			*r = to
		}
	} else {
		ids := s.members(r)
		i := scan(ids, x)
		if i < 0 {
			return false, false
		}
		ids[i] = ids[len(ids)-1]
		s.truncate(r)
	}
	s.pairs--
	s.removes++
	return true, r.n == 0
}
