BEGIN TRANSACTION;
CREATE TABLE alarms (
	id INTEGER NOT NULL, 
	family TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	lot TEXT NOT NULL, 
	result_id INTEGER NOT NULL, 
	pattern TEXT NOT NULL, 
	cause TEXT NOT NULL, 
	action TEXT NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(result_id) REFERENCES results (id)
);
CREATE TABLE budgets (
	id INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	text TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (digest)
);
INSERT INTO "budgets" VALUES(1,'80f334943f52f5cda6750cfbb98aec1e585bce40c9de738929324fdf00a9b2c1','[[["master", {}], 0.0005, ["stated, k = 2", {}], 0.0, null], [["indicator", {}], 0.0005703851951588025, ["stated limit, rectangular", {}], 1.0, null], [["resolution", {}], 0.0004033232393852016, ["half a step, rectangular, at the zero and at the reading", {}], 1.0, null], [["repeatability", {}], 0.0005, ["stated standard deviation", {}], 1.4142135623730951, null], [["temperature", {}], 0.000436482577010049, ["stated limit, rectangular", {}], 0.0, null], [["gauge, as drawn", {}], 0.0014433756729740645, ["limit of the drawings, larger far from the master, rectangular", {}], 1.0, null]]');
INSERT INTO "budgets" VALUES(2,'270ed952ebcd9b3187268b5e5fd00f00369de81f302217a47c5db861b6e0d2d2','[[["master", {}], 0.0005, ["stated, k = 2", {}], 0.0, null], [["indicator", {}], 0.0005703851951588025, ["stated limit, rectangular", {}], 1.0, null], [["resolution", {}], 0.0004033232393852016, ["half a step, rectangular, at the zero and at the reading", {}], 1.0, null], [["repeatability", {}], 0.0005, ["stated standard deviation", {}], 1.4142135623730951, null], [["temperature", {}], 0.00046717123802331883, ["stated limit, rectangular", {}], 0.0, null], [["gauge, as drawn", {}], 0.0014433756729740645, ["limit of the drawings, larger far from the master, rectangular", {}], 1.0, null]]');
INSERT INTO "budgets" VALUES(3,'1e8f14e2bcfa448e4b53a8e0a33f45c798c281ff7d6c86b4e7fcdf63e9e9c232','[[["master", {}], 0.0005, ["stated, k = 2", {}], 0.0, null], [["indicator", {}], 0.0005703851951588025, ["stated limit, rectangular", {}], 1.0, null], [["resolution", {}], 0.0004033232393852016, ["half a step, rectangular, at the zero and at the reading", {}], 1.0, null], [["repeatability", {}], 0.0005, ["stated standard deviation", {}], 1.4142135623730951, null], [["temperature", {}], 0.000436482577010049, ["stated limit, rectangular", {}], 0.0, null], [["gauge, as drawn", {}], 0.00197011438247908, ["limit of the drawings, larger far from the master, rectangular", {}], 1.0, null]]');
INSERT INTO "budgets" VALUES(4,'22e0cf679e4baa3cb2ac6ea9d8f7bcacb82cfbddb89b3e574ba682dad15166f1','[[["master", {}], 0.0005, ["stated, k = 2", {}], 0.0, null], [["indicator", {}], 0.0005703851951588025, ["stated limit, rectangular", {}], 1.0, null], [["resolution", {}], 0.0004033232393852016, ["half a step, rectangular, at the zero and at the reading", {}], 1.0, null], [["repeatability", {}], 0.0005, ["stated standard deviation", {}], 1.4142135623730951, null], [["temperature", {}], 0.000436482577010049, ["stated limit, rectangular", {}], 0.0, null], [["gauge, as drawn", {}], 0.0019437774470038287, ["limit of the drawings, larger far from the master, rectangular", {}], 1.0, null]]');
CREATE TABLE checks (
	id INTEGER NOT NULL, 
	desk TEXT NOT NULL, 
	design_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	shown DOUBLE NOT NULL, 
	zero DOUBLE NOT NULL, 
	outcome TEXT NOT NULL, 
	simulated BOOLEAN NOT NULL, gauge TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "checks" VALUES(1,'inner gauge G1',3,'inner','2026-12-21T05:49:37+00:00','QC 1',0.0,0.0,'zero',0,'G1');
INSERT INTO "checks" VALUES(2,'inner gauge G1',3,'inner','2026-12-21T05:49:37+00:00','QC 1',0.0,0.0,'good',0,'G1');
CREATE TABLE corrections (
	id INTEGER NOT NULL, 
	action TEXT NOT NULL, 
	subject INTEGER NOT NULL, 
	value DOUBLE, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "corrections" VALUES(1,'hold',8,NULL,'2026-12-21T05:49:36+00:00','QM 1','dropped');
INSERT INTO "corrections" VALUES(2,'take-apart',2,NULL,'2026-12-21T05:49:36+00:00','QM 1','noise');
CREATE TABLE designs (
	id INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	text TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (digest)
);
INSERT INTO "designs" VALUES(1,'91fb47a91cb795281cb0fcf3aea7a40a75462afb8bfa11e28c2d0bcfe960b655','format = 1
name = "PRG-22 9/10"

[inner]
teeth = 9
pitch_radius = 29.77
tooth_radius = 6.0
pi_min = 65.7
pi_max = 65.78
form_max = 0.025
expansion = 1.15e-05
working_temperature = 75.0

[outer]
teeth = 10
pitch_radius = 39.49
roller_radius = 7.0
pi_min = 65.745
pi_max = 65.825
form_max = 0.025
expansion = 1.23e-05
working_temperature = 50.0

[gap]
min = 0.02
max = 0.07

[gauge.inner]
master_uncertainty = 0.001
indicator_error = 0.001
indicator_resolution = 0.001
repeatability = 0.0005
temperature_uncertainty = 1.0

[gauge.outer]
master_uncertainty = 0.001
indicator_error = 0.001
indicator_resolution = 0.001
repeatability = 0.0005
temperature_uncertainty = 1.0
');
INSERT INTO "designs" VALUES(2,'2f4eb428c26ab24c80a52109d3437d60c7d5d3fbfe69f634babcae6ebbed48dd','format = 1
name = "PRG-22 9/10"

[inner]
teeth = 9
pitch_radius = 29.77
tooth_radius = 6.0
pi_min = 65.7
pi_max = 65.78
form_max = 0.025
expansion = 1.15e-05
working_temperature = 75.0

[outer]
teeth = 10
pitch_radius = 39.49
roller_radius = 7.0
roller_grades = [-0.004, 0.004]
pi_min = 65.745
pi_max = 65.825
form_max = 0.025
expansion = 1.23e-05
working_temperature = 50.0

[gap]
min = 0.02
max = 0.07

[gauge.inner]
master_uncertainty = 0.001
indicator_error = 0.001
indicator_resolution = 0.001
repeatability = 0.0005
temperature_uncertainty = 1.0

[gauge.outer]
master_uncertainty = 0.001
indicator_error = 0.001
indicator_resolution = 0.001
repeatability = 0.0005
temperature_uncertainty = 1.0
');
INSERT INTO "designs" VALUES(3,'0f4fbd29e0db4a1331292845c0aab12f55bd3b15331cd2947f4f95339e6eff21','format = 1
name = "PRG-22 9/10"

[inner]
teeth = 9
pitch_radius = 29.77
tooth_radius = 6.0
pi_min = 65.7
pi_max = 65.78
form_max = 0.025
expansion = 1.15e-05
working_temperature = 75.0

[outer]
teeth = 10
pitch_radius = 39.49
roller_radius = 7.0
roller_grades = [-0.004, 0.004]
pi_min = 65.745
pi_max = 65.825
form_max = 0.025
expansion = 1.23e-05
working_temperature = 50.0

[gap]
min = 0.02
max = 0.07

[gauge.inner]
name = "G1"
master = "M1"
master_pi = 65.74
master_uncertainty = 0.001
indicator_error = 0.001
indicator_resolution = 0.001
repeatability = 0.0005
temperature_uncertainty = 1.0

[gauge.outer]
master_uncertainty = 0.001
indicator_error = 0.001
indicator_resolution = 0.001
repeatability = 0.0005
temperature_uncertainty = 1.0
');
CREATE TABLE desks (
	name TEXT NOT NULL, 
	state TEXT NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "desks" VALUES('desk','{"design_id": 3, "kind": "inner", "lot": "L1", "operator": "QC 1", "gauge": "G1", "input": "keyboard", "machine": "", "shift": "", "setup": 1, "log": "inner gauge G1", "claims": ["inner gauge G1"], "needs_zero": false, "zero_decimals": 3, "fresh_checks": [], "flagged": [], "serial": "B", "just_finished": false, "last_reading_at": null, "questioned": null, "asked": null, "notice": null, "notice_is_alarm": false, "count": 1, "last_rotor_at": 1797832177.1557379, "recent": [10], "pattern": null, "alarm": null}');
CREATE TABLE entries (
	token TEXT NOT NULL, 
	PRIMARY KEY (token)
);
INSERT INTO "entries" VALUES('desk/1dcf15d65df54faa8330bc47c6d184b3');
INSERT INTO "entries" VALUES('desk/d4b6d9cbee434f72b45b48d8aa87e2e2');
INSERT INTO "entries" VALUES('desk/ceff7ed527574513b7310002c6c9f680');
INSERT INTO "entries" VALUES('desk/b443c36ecd8e4f5cb4bf7486cf870df4');
INSERT INTO "entries" VALUES('desk/24889b10374c48298002f667188ad05c');
INSERT INTO "entries" VALUES('desk/666e42555dc748b4a0f43f9900a2c9d5');
INSERT INTO "entries" VALUES('desk/34c9cb2dfe0947119004e594357ad038');
INSERT INTO "entries" VALUES('desk/edc728c6ba4b4e5d86c865619e709de0');
INSERT INTO "entries" VALUES('desk/c68f224037d44b32a6422faf4475e944');
INSERT INTO "entries" VALUES('desk/d3effdd7ae12463e8b1c9505aeff8c3a');
INSERT INTO "entries" VALUES('desk/c07c2e544ac049519a41edbe1d69da58');
INSERT INTO "entries" VALUES('desk/42bd130a4d364338b2cca28a26dc3085');
INSERT INTO "entries" VALUES('desk/35bdca4f8ca5483d85a1168ff2e465aa');
INSERT INTO "entries" VALUES('desk/5764a78697bb431fb86f6b91b52074f8');
INSERT INTO "entries" VALUES('desk/ae257d2c4981444a8ccb3ea231ef1d5b');
INSERT INTO "entries" VALUES('desk/d10d73bb1a9e4409915ec6e9ff7b2999');
INSERT INTO "entries" VALUES('desk/0096898d57a743c2abeaf4a204f6dcc9');
CREATE TABLE feeler_gaps (
	id INTEGER NOT NULL, 
	motor_id INTEGER NOT NULL, 
	gap DOUBLE NOT NULL, 
	reason TEXT NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(motor_id) REFERENCES motors (id)
);
INSERT INTO "feeler_gaps" VALUES(1,1,0.05,'','2026-12-21T05:49:36+00:00','QM 1');
CREATE TABLE gauges (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	design TEXT NOT NULL, 
	family TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	master TEXT NOT NULL, 
	master_pi DOUBLE NOT NULL, 
	certificate TEXT NOT NULL, 
	due TEXT NOT NULL, 
	unit TEXT NOT NULL, 
	computer TEXT, 
	indicator TEXT, 
	retired BOOLEAN NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "gauges" VALUES(1,'G1','PRG-22 9/10','2338ee202dfa4026','inner','M1',65.74,'C1','2099-01-01','mm',NULL,NULL,0,'2026-12-21T05:49:36+00:00','QM 1');
CREATE TABLE holders (
	name TEXT NOT NULL, 
	desk TEXT NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "holders" VALUES('inner gauge G1','desk');
CREATE TABLE imports (
	id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	complete BOOLEAN NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "imports" VALUES(1,'2026-12-21T05:49:36+00:00',1);
INSERT INTO "imports" VALUES(2,'2026-12-21T05:49:36+00:00',1);
INSERT INTO "imports" VALUES(3,'2026-12-21T05:49:36+00:00',1);
INSERT INTO "imports" VALUES(4,'2026-12-21T05:49:36+00:00',1);
CREATE TABLE motors (
	id INTEGER NOT NULL, 
	inner_id INTEGER NOT NULL, 
	outer_id INTEGER NOT NULL, 
	inner_result_id INTEGER NOT NULL, 
	outer_result_id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	serial TEXT, 
	roller_grade DOUBLE NOT NULL, 
	line_id INTEGER, 
	reason TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(inner_id) REFERENCES rotors (id), 
	FOREIGN KEY(outer_id) REFERENCES rotors (id), 
	FOREIGN KEY(inner_result_id) REFERENCES results (id), 
	FOREIGN KEY(outer_result_id) REFERENCES results (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id), 
	FOREIGN KEY(line_id) REFERENCES order_lines (id)
);
INSERT INTO "motors" VALUES(1,1,2,1,2,2,'2026-12-21T05:49:36+00:00','QM 1','M-1',0.0,1,NULL);
INSERT INTO "motors" VALUES(2,3,4,3,4,2,'2026-12-21T05:49:36+00:00','QM 1','M-2',0.004,NULL,NULL);
INSERT INTO "motors" VALUES(3,9,4,13,12,2,'2026-12-21T05:49:36+00:00','QM 1','M-3',0.004,NULL,NULL);
CREATE TABLE order_lines (
	id INTEGER NOT NULL, 
	order_id INTEGER NOT NULL, 
	line INTEGER NOT NULL, 
	inner_id INTEGER NOT NULL, 
	outer_id INTEGER NOT NULL, 
	roller_grade DOUBLE NOT NULL, 
	pair TEXT NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(order_id) REFERENCES orders (id), 
	FOREIGN KEY(inner_id) REFERENCES rotors (id), 
	FOREIGN KEY(outer_id) REFERENCES rotors (id)
);
INSERT INTO "order_lines" VALUES(1,1,1,1,2,0.0,'[["I1", 65.74, 65.7409879361379, 0.0036121236300277345, []], ["O1", 65.78571708058874, 65.78670501672664, 0.003627446046603087, []], 0.0]','2026-12-21T05:49:36+00:00','QM 1');
CREATE TABLE orders (
	id INTEGER NOT NULL, 
	family TEXT NOT NULL, 
	design_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	notes TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "orders" VALUES(1,'2338ee202dfa4026',2,'2026-12-21T05:49:36+00:00','QM 1','[]');
CREATE TABLE passes (
	id INTEGER NOT NULL, 
	rotor_id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT, 
	lot TEXT, 
	gauge TEXT, 
	master TEXT, 
	master_pi DOUBLE, 
	outline BOOLEAN NOT NULL, 
	simulated BOOLEAN NOT NULL, 
	source TEXT NOT NULL, 
	sha256 TEXT, 
	reason TEXT, import_id INTEGER, machine TEXT, shift TEXT, certificate TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(rotor_id) REFERENCES rotors (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "passes" VALUES(1,1,3,'2026-12-21T05:49:36+00:00','P 1','L1','G1','M1',65.74,0,0,'L1.csv','bb2af8d7659ac8657aa8ce0591c25261fee9fa35a64d98ba1fc2b230f1a242b4',NULL,1,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(2,2,3,'2026-12-21T05:49:36+00:00','P 1','L1',NULL,NULL,6.57857170805887392361e+01,0,0,'L1.csv','bb2af8d7659ac8657aa8ce0591c25261fee9fa35a64d98ba1fc2b230f1a242b4',NULL,1,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(3,3,3,'2026-12-21T05:49:36+00:00','P 1','L1','G1','M1',65.74,0,0,'L1.csv','bb2af8d7659ac8657aa8ce0591c25261fee9fa35a64d98ba1fc2b230f1a242b4',NULL,1,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(4,4,3,'2026-12-21T05:49:36+00:00','P 1','L1',NULL,NULL,6.57857170805887392361e+01,0,0,'L1.csv','bb2af8d7659ac8657aa8ce0591c25261fee9fa35a64d98ba1fc2b230f1a242b4',NULL,1,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(5,5,3,'2026-12-21T05:49:36+00:00','P 1','L1','G1','M1',65.74,0,0,'L1.csv','bb2af8d7659ac8657aa8ce0591c25261fee9fa35a64d98ba1fc2b230f1a242b4',NULL,1,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(6,6,3,'2026-12-21T05:49:36+00:00','P 1','L1','G1','M1',65.74,0,0,'L1.csv','bb2af8d7659ac8657aa8ce0591c25261fee9fa35a64d98ba1fc2b230f1a242b4',NULL,1,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(7,7,3,'2026-12-21T05:49:36+00:00','P 1','L1','G1','M1',65.74,0,0,'L1.csv','bb2af8d7659ac8657aa8ce0591c25261fee9fa35a64d98ba1fc2b230f1a242b4',NULL,1,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(8,8,3,'2026-12-21T05:49:36+00:00','P 1','L1','G1','M1',65.74,0,0,'L1.csv','bb2af8d7659ac8657aa8ce0591c25261fee9fa35a64d98ba1fc2b230f1a242b4',NULL,1,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(9,5,3,'2026-12-21T05:49:36+00:00','P 1','L0','G1','M1',65.74,0,0,'L0.csv','cd31c6cf1fce54895b3d599224cc513a56e47cef02951f68cb843b908e0d40cc','measured again, in L0.csv',2,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(10,6,3,'2026-12-21T05:49:36+00:00','P 1','L2','G1','M1',65.74,0,0,'L2.csv','cd03c59c2a90c582f391d4fd6abf92d221ac4344fb3256fd99ea30093018e828','measured again, in L2.csv',3,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(11,7,3,'2026-12-21T05:49:36+00:00','P 1','L2','G1','M1',65.74,0,0,'L2.csv','cd03c59c2a90c582f391d4fd6abf92d221ac4344fb3256fd99ea30093018e828','measured again, in L2.csv',3,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(12,4,3,'2026-12-21T05:49:36+00:00','P 1','L1',NULL,NULL,6.57857170805887392361e+01,0,0,'L1.csv','762ab161e9e4f4f1d49f2483d6f486a239a1563b7e3438e769a100329db7140b','measured again, in L1.csv',4,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(13,9,3,'2026-12-21T05:49:36+00:00','P 1','L1','G1','M1',65.74,0,0,'L1.csv','762ab161e9e4f4f1d49f2483d6f486a239a1563b7e3438e769a100329db7140b',NULL,4,NULL,NULL,NULL);
INSERT INTO "passes" VALUES(14,10,3,'2026-12-21T05:49:37+00:00','QC 1','L1','G1','M1',65.74,0,0,'keyboard',NULL,NULL,NULL,NULL,NULL,'C1');
INSERT INTO "passes" VALUES(15,11,3,'2026-12-21T05:49:37+00:00','QC 1','L1','G1','M1',65.74,0,0,'keyboard',NULL,NULL,NULL,NULL,NULL,'C1');
CREATE TABLE readings (
	id INTEGER NOT NULL, 
	pass_id INTEGER NOT NULL, 
	check_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	reading DOUBLE, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	reason TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(pass_id) REFERENCES passes (id), 
	FOREIGN KEY(check_id) REFERENCES checks (id)
);
INSERT INTO "readings" VALUES(1,14,1,1,0.004,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(2,14,1,2,0.004,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(3,14,1,3,0.004,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(4,14,1,4,0.004,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(5,14,1,5,0.004,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(6,14,1,6,0.004,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(7,14,1,7,0.004,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(8,14,1,8,0.004,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(9,14,1,9,0.004,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(10,15,2,1,0.001,'2026-12-21T05:49:37+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(11,15,2,2,0.002,'2026-12-21T05:49:37+00:00','QC 1',NULL);
CREATE TABLE results (
	id INTEGER NOT NULL, 
	pass_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	verdict TEXT NOT NULL, 
	measurement TEXT, budget_id INTEGER, 
	PRIMARY KEY (id), 
	FOREIGN KEY(pass_id) REFERENCES passes (id)
);
INSERT INTO "results" VALUES(1,1,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.7409879361379,65.74,65.7409879361379,65.74,65.7409879361379,65.74,65.7409879361379,65.74,65.7409879361379],"lot":"L1","operator":"P 1","time":"2026-03-10T08:00:00","on_master":true}',1);
INSERT INTO "results" VALUES(2,2,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.78670501672664,65.78571708058874,65.78670501672664,65.78571708058874,65.78670501672664,65.78571708058874,65.78670501672664,65.78571708058874,65.78670501672664,65.78571708058874],"lot":"L1","operator":"P 1","time":"2026-03-10T08:00:00","on_master":true}',2);
INSERT INTO "results" VALUES(3,3,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.7409879361379,65.74,65.7409879361379,65.74,65.7409879361379,65.74,65.7409879361379,65.74,65.7409879361379],"lot":"L1","operator":"P 1","time":"2026-03-10T08:00:00","on_master":true}',1);
INSERT INTO "results" VALUES(4,4,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.81436722858784,65.81337929244994,65.81436722858784,65.81337929244994,65.81436722858784,65.81337929244994,65.81436722858784,65.81337929244994,65.81436722858784,65.81337929244994],"lot":"L1","operator":"P 1","time":"2026-03-10T08:00:00","on_master":true}',2);
INSERT INTO "results" VALUES(5,5,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.74296380841369,65.7419758722758,65.74296380841369,65.7419758722758,65.74296380841369,65.7419758722758,65.74296380841369,65.7419758722758,65.74296380841369],"lot":"L1","operator":"P 1","time":"2026-03-10T08:00:00","on_master":true}',1);
INSERT INTO "results" VALUES(6,6,'2026-12-21T05:49:36+00:00','rework','{"pi":[65.80026410441191,65.799276168274,65.80026410441191,65.799276168274,65.80026410441191,65.799276168274,65.80026410441191,65.799276168274,65.80026410441191],"lot":"L1","operator":"P 1","time":"2026-03-10T08:00:00","on_master":true}',3);
INSERT INTO "results" VALUES(7,7,'2026-12-21T05:49:36+00:00','reject','{"pi":[65.68171176786389,65.68072383172598,65.68171176786389,65.68072383172598,65.68171176786389,65.68072383172598,65.68171176786389,65.68072383172598,65.68171176786389],"lot":"L1","operator":"P 1","time":"2026-03-10T08:00:00","on_master":true}',4);
INSERT INTO "results" VALUES(8,8,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.7113498520009,65.71036191586299,65.7113498520009,65.71036191586299,65.7113498520009,65.71036191586299,65.7113498520009,65.71036191586299,65.7113498520009],"lot":"L1","operator":"P 1","time":"2026-03-10T08:00:00","on_master":true}',1);
INSERT INTO "results" VALUES(9,9,'2026-12-21T05:49:36+00:00','rework','{"pi":[65.80026410441191,65.799276168274,65.80026410441191,65.799276168274,65.80026410441191,65.799276168274,65.80026410441191,65.799276168274,65.80026410441191],"lot":"L0","operator":"P 1","time":"2026-03-01T08:00:00","on_master":true}',3);
INSERT INTO "results" VALUES(10,10,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.7439517445516,65.74296380841369,65.7439517445516,65.74296380841369,65.7439517445516,65.74296380841369,65.7439517445516,65.74296380841369,65.7439517445516],"lot":"L2","operator":"P 1","time":"2026-03-11T08:00:00","on_master":true}',1);
INSERT INTO "results" VALUES(11,11,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.7449396806895,65.7439517445516,65.7449396806895,65.7439517445516,65.7449396806895,65.7439517445516,65.7449396806895,65.7439517445516,65.7449396806895],"lot":"L2","operator":"P 1","time":"2026-03-11T08:00:00","on_master":true}',1);
INSERT INTO "results" VALUES(12,12,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.7990542184504,65.79806628231249,65.7990542184504,65.79806628231249,65.7990542184504,65.79806628231249,65.7990542184504,65.79806628231249,65.7990542184504,65.79806628231249],"lot":"L1","operator":"P 1","time":"2026-03-12T08:00:00","on_master":true}',2);
INSERT INTO "results" VALUES(13,13,'2026-12-21T05:49:36+00:00','accept','{"pi":[65.72567492600044,65.72468698986255,65.72567492600044,65.72468698986255,65.72567492600044,65.72468698986255,65.72567492600044,65.72468698986255,65.72567492600044],"lot":"L1","operator":"P 1","time":"2026-03-12T08:00:00","on_master":true}',1);
INSERT INTO "results" VALUES(14,14,'2026-12-21T05:49:37+00:00','incomplete',NULL,NULL);
INSERT INTO "results" VALUES(15,14,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7439517445516,null,null,null,null,null,null,null,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
INSERT INTO "results" VALUES(16,14,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7439517445516,65.7439517445516,null,null,null,null,null,null,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
INSERT INTO "results" VALUES(17,14,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7439517445516,65.7439517445516,65.7439517445516,null,null,null,null,null,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
INSERT INTO "results" VALUES(18,14,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,null,null,null,null,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
INSERT INTO "results" VALUES(19,14,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,null,null,null,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
INSERT INTO "results" VALUES(20,14,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,null,null,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
INSERT INTO "results" VALUES(21,14,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,null,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
INSERT INTO "results" VALUES(22,14,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
INSERT INTO "results" VALUES(23,14,'2026-12-21T05:49:37+00:00','accept','{"pi":[65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516,65.7439517445516],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","notes":[["every position gave the same reading; check that the rotor was turned",{}]],"on_master":true}',1);
INSERT INTO "results" VALUES(24,15,'2026-12-21T05:49:37+00:00','incomplete',NULL,NULL);
INSERT INTO "results" VALUES(25,15,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7409879361379,null,null,null,null,null,null,null,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
INSERT INTO "results" VALUES(26,15,'2026-12-21T05:49:37+00:00','incomplete','{"pi":[65.7409879361379,65.7419758722758,null,null,null,null,null,null,null],"lot":"L1","operator":"QC 1","time":"2026-12-21T05:49:37","on_master":true}',1);
CREATE TABLE revisions (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	design_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "revisions" VALUES(1,'PRG-22 9/10',1,'2026-12-21T05:49:36+00:00','design file','--design');
INSERT INTO "revisions" VALUES(2,'PRG-22 9/10',2,'2026-12-21T05:49:36+00:00','QM 1','grades');
CREATE TABLE rotorqc_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT rotorqc_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "rotorqc_version" VALUES('0002');
CREATE TABLE rotors (
	id INTEGER NOT NULL, 
	serial TEXT NOT NULL, 
	family TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	result_id INTEGER, 
	lot TEXT, 
	low DOUBLE, 
	high DOUBLE, 
	middle DOUBLE, 
	built BOOLEAN NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (serial, family)
);
INSERT INTO "rotors" VALUES(1,'I1','2338ee202dfa4026','inner',1,'L1',65.74,65.7409879361379,6.57404939680689466303e+01,1);
INSERT INTO "rotors" VALUES(2,'O1','2338ee202dfa4026','outer',2,'L1',6.57857170805887392361e+01,6.57867050167266427269e+01,6.57862110486576909815e+01,1);
INSERT INTO "rotors" VALUES(3,'I2','2338ee202dfa4026','inner',3,'L1',65.74,65.7409879361379,6.57404939680689466303e+01,0);
INSERT INTO "rotors" VALUES(4,'O2','2338ee202dfa4026','outer',12,'L1',6.57980662823124902178e+01,65.7990542184504,6.57985602503814419588e+01,1);
INSERT INTO "rotors" VALUES(5,'older','2338ee202dfa4026','inner',5,'L1',65.7419758722758,6.5742963808413691141e+01,6.57424698403447393957e+01,0);
INSERT INTO "rotors" VALUES(6,'reground','2338ee202dfa4026','inner',10,'L2',6.5742963808413691141e+01,65.7439517445516,6.57434577764826428864e+01,0);
INSERT INTO "rotors" VALUES(7,'lifted','2338ee202dfa4026','inner',11,'L2',65.7439517445516,65.7449396806895,6.57444457126205463728e+01,0);
INSERT INTO "rotors" VALUES(8,'held','2338ee202dfa4026','inner',8,'L1',6.57103619158629896884e+01,65.7113498520009,6.57108558839319414337e+01,0);
INSERT INTO "rotors" VALUES(9,'I3','2338ee202dfa4026','inner',13,'L1',6.57246869898625476471e+01,6.57256749260004369261e+01,6.57251809579314851808e+01,1);
INSERT INTO "rotors" VALUES(10,'A','2338ee202dfa4026','inner',23,'L1',65.7439517445516,65.7439517445516,65.7439517445516,0);
INSERT INTO "rotors" VALUES(11,'B','2338ee202dfa4026','inner',26,'L1',NULL,NULL,NULL,0);
CREATE TABLE secrets (
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE settings (
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "settings" VALUES('company','Example plant');
CREATE TABLE studies (
	id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	gauge TEXT NOT NULL, 
	"plan" TEXT NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "studies" VALUES(1,3,'inner','G1','{"type": "type1", "parts": ["M1"], "operators": ["QM 1"], "trials": 10, "seed": 3436664842}','2026-12-21T05:49:37+00:00','QM 1');
CREATE TABLE study_readings (
	id INTEGER NOT NULL, 
	study_id INTEGER NOT NULL, 
	reading DOUBLE, 
	recorded TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(study_id) REFERENCES studies (id)
);
CREATE TABLE users (
	name TEXT NOT NULL, 
	password_hash TEXT NOT NULL, role TEXT, 
	PRIMARY KEY (name)
);
INSERT INTO "users" VALUES('qc','scrypt:32768:8:1$DLh7R1pKN1mJNxVD$7e0ae8ce2927af2e301248101fa72e2aa2cb2b13f675798dafdc996307034235adfb5a8b19f1eab93fc7d44214030b5c2adc9ec1f16da7e65db94631d7c82465','inspector');
CREATE INDEX ix_passes_rotor_id ON passes (rotor_id);
CREATE INDEX ix_readings_pass_id ON readings (pass_id);
CREATE INDEX ix_readings_check_id ON readings (check_id);
CREATE INDEX ix_results_pass_id ON results (pass_id);
CREATE INDEX rotors_by_size ON rotors (family, kind, built, middle);
CREATE INDEX rotors_by_lot ON rotors (family, kind, lot, result_id);
CREATE TRIGGER designs_no_update BEFORE update ON designs FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER designs_no_delete BEFORE delete ON designs FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER passes_no_update BEFORE update ON passes FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER passes_no_delete BEFORE delete ON passes FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER checks_no_update BEFORE update ON checks FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER checks_no_delete BEFORE delete ON checks FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER readings_no_update BEFORE update ON readings FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER readings_no_delete BEFORE delete ON readings FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER results_no_update BEFORE update ON results FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER results_no_delete BEFORE delete ON results FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE INDEX ix_order_lines_inner_id ON order_lines (inner_id);
CREATE INDEX ix_order_lines_outer_id ON order_lines (outer_id);
CREATE INDEX ix_motors_inner_id ON motors (inner_id);
CREATE INDEX ix_motors_outer_id ON motors (outer_id);
CREATE INDEX ix_motors_serial ON motors (serial);
CREATE INDEX ix_motors_line_id ON motors (line_id);
CREATE INDEX ix_feeler_gaps_motor_id ON feeler_gaps (motor_id);
CREATE INDEX ix_study_readings_study_id ON study_readings (study_id);
CREATE INDEX checks_by_desk ON checks (desk, id);
CREATE INDEX lines_by_order ON order_lines (order_id, line, id);
CREATE INDEX corrections_by_subject ON corrections (action, subject);
CREATE INDEX alarms_by_lot ON alarms (family, kind, lot);
CREATE TRIGGER budgets_no_update BEFORE update ON budgets FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER budgets_no_delete BEFORE delete ON budgets FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER orders_no_update BEFORE update ON orders FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER orders_no_delete BEFORE delete ON orders FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER order_lines_no_update BEFORE update ON order_lines FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER order_lines_no_delete BEFORE delete ON order_lines FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER motors_no_update BEFORE update ON motors FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER motors_no_delete BEFORE delete ON motors FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER feeler_gaps_no_update BEFORE update ON feeler_gaps FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER feeler_gaps_no_delete BEFORE delete ON feeler_gaps FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER corrections_no_update BEFORE update ON corrections FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER corrections_no_delete BEFORE delete ON corrections FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER alarms_no_update BEFORE update ON alarms FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER alarms_no_delete BEFORE delete ON alarms FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER gauges_no_update BEFORE update ON gauges FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER gauges_no_delete BEFORE delete ON gauges FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER revisions_no_update BEFORE update ON revisions FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER revisions_no_delete BEFORE delete ON revisions FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER studies_no_update BEFORE update ON studies FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER studies_no_delete BEFORE delete ON studies FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER study_readings_no_update BEFORE update ON study_readings FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER study_readings_no_delete BEFORE delete ON study_readings FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
COMMIT;
