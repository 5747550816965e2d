-- migrate:up

-- Hazard (scan): It scans public.posts, and blocks writes meanwhile.
CREATE INDEX posts_published_idx ON posts USING btree (published_at) WHERE (published_at IS NOT NULL);

-- migrate:down

DROP INDEX posts_published_idx;
