-- These queries differ in their plans.

-- name: AllVotes :many
SELECT * FROM votes;

-- name: AllVisits :many
SELECT * FROM visits;

-- name: FrontPage :many
SELECT s.id, u.name, count(v.story_id) AS votes
FROM stories s JOIN users u ON u.id = s.author_id LEFT JOIN votes v ON v.story_id = s.id
WHERE s.board_id = $1 AND s.at > now() - interval '7 days'
GROUP BY s.id, u.name
ORDER BY votes DESC, s.id LIMIT $2 OFFSET $3;

-- name: Page :many
SELECT id FROM stories WHERE board_id = @board AND (at, id) < (@at::timestamptz, @id::bigint)
  AND (sqlc.narg(score)::int IS NULL OR score = sqlc.narg(score))
ORDER BY at DESC, id DESC LIMIT 4;

-- name: Scored :many
SELECT id FROM stories WHERE score BETWEEN @low AND @high;

-- name: Below :many
SELECT id, score FROM stories WHERE score < $1
ORDER BY score DESC, id LIMIT sqlc.narg(size) OFFSET sqlc.narg(skip);

-- name: Counts :many
SELECT story_id, count(*) FROM votes WHERE story_id = ANY(@ids::bigint[]) GROUP BY 1;

-- name: Feed :many
SELECT id, at FROM stories WHERE author_id = ANY(@authors::bigint[]) AND id < @before
ORDER BY id DESC LIMIT @size OFFSET @skip;

-- name: Involving :many
SELECT id FROM stories WHERE author_id = $1 OR score = $2
ORDER BY id LIMIT $3 OFFSET $4;

-- name: Visible :many
SELECT id FROM stories WHERE board_id IN (@one, @other) AND (public OR author_id = @viewer);

-- name: Voted :many
SELECT s.id, (v.user_id IS NOT NULL)::boolean AS voted FROM stories s LEFT JOIN votes v ON v.story_id = s.id AND v.user_id = $2
WHERE board_id = $1
ORDER BY s.id LIMIT $3 OFFSET $4;

-- name: Visited :many
SELECT s.id, v.user_id FROM stories s LEFT JOIN visits v ON v.story_id = s.id AND v.user_id = ANY(@users::bigint[]) WHERE board_id = @board;

-- name: Visitors :many
SELECT user_id FROM visits WHERE story_id = $1
ORDER BY user_id NULLS FIRST LIMIT $2 OFFSET $3;

-- name: Liked :many
SELECT id FROM stories s WHERE EXISTS (SELECT 1 FROM votes v WHERE story_id = s.id AND v.user_id = $1)
  AND NOT EXISTS (SELECT 1 FROM visits w WHERE story_id = s.id AND w.user_id = $2);

-- name: HasVoted :one
SELECT EXISTS (SELECT 1 FROM votes WHERE story_id = $1 AND user_id = $2);

-- name: Touched :many
SELECT id FROM stories WHERE author_id = $1 UNION SELECT story_id FROM votes WHERE user_id = $1;

-- name: PerUser :many
SELECT u.id, count(s.id) FROM users u LEFT JOIN stories s ON s.author_id = u.id AND s.board_id = $1 GROUP BY u.id;

-- name: Total :one
SELECT count(*) FROM stories WHERE board_id = @board AND (sqlc.narg(score)::int IS NULL OR score = sqlc.narg(score));

-- name: Recent :many
SELECT id, (SELECT count(*) FROM votes) AS votes FROM stories WHERE at > now() - sqlc.arg(days)::int * interval '1 day'
ORDER BY at, id LIMIT 5;

-- name: Same :many
SELECT id FROM stories WHERE score IS NOT DISTINCT FROM $1;

-- name: Nearest :many
SELECT id FROM stories WHERE board_id = $1
ORDER BY abs(score - @score::int), id LIMIT 3;

-- name: Top :one
SELECT id FROM stories
ORDER BY score DESC NULLS LAST, id;

-- name: Sum :one
SELECT (sqlc.arg(a)::int + 1)::int AS next;

-- name: Pairs :many
SELECT * FROM votes WHERE (story_id, user_id) IN (SELECT unnest(@stories::bigint[]), unnest(@users::bigint[]));

-- name: AsGiven :many
SELECT given.n::bigint, u.name FROM unnest(@ids::bigint[]) WITH ORDINALITY given (id, n) LEFT JOIN users u ON u.id = given.id
ORDER BY n DESC LIMIT 3 OFFSET 1;

-- name: OfBoards :many
WITH given AS (SELECT DISTINCT unnest(@boards::int[]) AS board)
SELECT s.id FROM given JOIN stories s ON s.board_id = given.board WHERE given.board > 0;

-- name: VisitsOf :many
SELECT story_id, count(*) FROM visits WHERE story_id IN (SELECT unnest(@ids::bigint[])) GROUP BY story_id;
