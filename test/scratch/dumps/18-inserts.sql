--
-- PostgreSQL database dump
--

\restrict A7PERjkfLEgAISHr6eCa5gVz8dSw5io63fpYRD2i0aqQTjfapSgjS7qwXnROmU5

-- Dumped from database version 18.6
-- Dumped by pg_dump version 18.6

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET transaction_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET SESSION AUTHORIZATION 'postgres';

ALTER TABLE ONLY app.orders DROP CONSTRAINT orders_user_id_fkey;
SET SESSION AUTHORIZATION 'shop_owner';

ALTER TABLE ONLY app.users DROP CONSTRAINT users_pkey;
ALTER TABLE ONLY app.users DROP CONSTRAINT users_email_key;
SET SESSION AUTHORIZATION 'postgres';

ALTER TABLE ONLY app.orders DROP CONSTRAINT orders_pkey;
SET SESSION AUTHORIZATION 'shop_owner';

ALTER TABLE app.users ALTER COLUMN id DROP DEFAULT;
DROP SEQUENCE app.users_id_seq;
SET SESSION AUTHORIZATION 'postgres';

DROP VIEW app.moods;
SET SESSION AUTHORIZATION 'shop_owner';

DROP TABLE app.users;
SET SESSION AUTHORIZATION 'postgres';

DROP FUNCTION app.total();
DROP TABLE app.orders;
DROP TYPE app.mood;
SET SESSION AUTHORIZATION DEFAULT;

DROP EXTENSION citext;
SET SESSION AUTHORIZATION 'shop_owner';

DROP SCHEMA app;
--
-- Name: app; Type: SCHEMA; Schema: -; Owner: shop_owner
--

CREATE SCHEMA app;


SET SESSION AUTHORIZATION DEFAULT;

--
-- Name: citext; Type: EXTENSION; Schema: -; Owner: -
--

CREATE EXTENSION IF NOT EXISTS citext WITH SCHEMA public;


--
-- Name: EXTENSION citext; Type: COMMENT; Schema: -; Owner: 
--

COMMENT ON EXTENSION citext IS 'data type for case-insensitive character strings';


SET SESSION AUTHORIZATION 'postgres';

--
-- Name: mood; Type: TYPE; Schema: app; Owner: postgres
--

CREATE TYPE app.mood AS ENUM (
    'ok',
    'sad'
);


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: orders; Type: TABLE; Schema: app; Owner: postgres
--

CREATE TABLE app.orders (
    id integer NOT NULL,
    user_id integer NOT NULL
);


--
-- Name: total(); Type: FUNCTION; Schema: app; Owner: postgres
--

CREATE FUNCTION app.total() RETURNS bigint
    LANGUAGE sql
    BEGIN ATOMIC
 SELECT count(*) AS count
    FROM app.orders;
END;


SET SESSION AUTHORIZATION 'shop_owner';

--
-- Name: users; Type: TABLE; Schema: app; Owner: shop_owner
--

CREATE TABLE app.users (
    id integer NOT NULL,
    email public.citext NOT NULL,
    mood app.mood DEFAULT 'ok'::app.mood,
    note text DEFAULT 'é;
b'::text
);


--
-- Name: TABLE users; Type: COMMENT; Schema: app; Owner: shop_owner
--

COMMENT ON TABLE app.users IS 'People; who buy';


SET SESSION AUTHORIZATION 'postgres';

--
-- Name: moods; Type: VIEW; Schema: app; Owner: postgres
--

CREATE VIEW app.moods AS
 SELECT mood,
    count(*) AS count
   FROM app.users
  GROUP BY mood;


--
-- Name: orders_id_seq; Type: SEQUENCE; Schema: app; Owner: postgres
--

ALTER TABLE app.orders ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME app.orders_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


SET SESSION AUTHORIZATION 'shop_owner';

--
-- Name: users_id_seq; Type: SEQUENCE; Schema: app; Owner: shop_owner
--

CREATE SEQUENCE app.users_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: users_id_seq; Type: SEQUENCE OWNED BY; Schema: app; Owner: shop_owner
--

ALTER SEQUENCE app.users_id_seq OWNED BY app.users.id;


--
-- Name: users id; Type: DEFAULT; Schema: app; Owner: shop_owner
--

ALTER TABLE ONLY app.users ALTER COLUMN id SET DEFAULT nextval('app.users_id_seq'::regclass);


SET SESSION AUTHORIZATION 'postgres';

--
-- Data for Name: orders; Type: TABLE DATA; Schema: app; Owner: postgres
--

INSERT INTO app.orders OVERRIDING SYSTEM VALUE VALUES (1, 1);


SET SESSION AUTHORIZATION 'shop_owner';

--
-- Data for Name: users; Type: TABLE DATA; Schema: app; Owner: shop_owner
--

INSERT INTO app.users VALUES (1, 'ada@example.com', 'ok', 'it''s; -- /* \.');


SET SESSION AUTHORIZATION 'postgres';

--
-- Name: orders_id_seq; Type: SEQUENCE SET; Schema: app; Owner: postgres
--

SELECT pg_catalog.setval('app.orders_id_seq', 1, true);


SET SESSION AUTHORIZATION 'shop_owner';

--
-- Name: users_id_seq; Type: SEQUENCE SET; Schema: app; Owner: shop_owner
--

SELECT pg_catalog.setval('app.users_id_seq', 1, true);


SET SESSION AUTHORIZATION 'postgres';

--
-- Name: orders orders_pkey; Type: CONSTRAINT; Schema: app; Owner: postgres
--

ALTER TABLE ONLY app.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (id);


SET SESSION AUTHORIZATION 'shop_owner';

--
-- Name: users users_email_key; Type: CONSTRAINT; Schema: app; Owner: shop_owner
--

ALTER TABLE ONLY app.users
    ADD CONSTRAINT users_email_key UNIQUE (email);


--
-- Name: users users_pkey; Type: CONSTRAINT; Schema: app; Owner: shop_owner
--

ALTER TABLE ONLY app.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);


SET SESSION AUTHORIZATION 'postgres';

--
-- Name: orders orders_user_id_fkey; Type: FK CONSTRAINT; Schema: app; Owner: postgres
--

ALTER TABLE ONLY app.orders
    ADD CONSTRAINT orders_user_id_fkey FOREIGN KEY (user_id) REFERENCES app.users(id);


SET SESSION AUTHORIZATION 'shop_owner';

--
-- Name: TABLE users; Type: ACL; Schema: app; Owner: shop_owner
--

GRANT SELECT ON TABLE app.users TO shop_reader;


SET SESSION AUTHORIZATION 'shop_owner';

--
-- Name: DEFAULT PRIVILEGES FOR TABLES; Type: DEFAULT ACL; Schema: app; Owner: shop_owner
--

ALTER DEFAULT PRIVILEGES FOR ROLE shop_owner IN SCHEMA app GRANT SELECT ON TABLES TO shop_reader;


--
-- PostgreSQL database dump complete
--

\unrestrict A7PERjkfLEgAISHr6eCa5gVz8dSw5io63fpYRD2i0aqQTjfapSgjS7qwXnROmU5

