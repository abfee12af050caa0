<?xml version="1.0" encoding="UTF-8"?>
<intergreen-supply format="1">
    <network name="two" period="600" dispersion="0.15" capacity-error="0.07">
        <corridor id="corridor-1" weight="1">
            <junction value="A"/>
            <junction value="B"/>
            <junction value="C"/>
        </corridor>
        <junction id="A" name="" left-hand="false" min-arrow="5" arrow-all-red="1">
            <position value="300"/>
            <position value="200"/>
            <leg id="north" name="Ash Rd" bearing="0" exits="1" speed="40" length="250">
                <arrival-id value="A-north_A_1"/>
                <exit-id value="A_A-north_1"/>
            </leg>
            <leg id="east" name="Main St" bearing="90" exits="1" speed="50" length="250">
                <arrival-id value="B_A.bay_1"/>
                <arrival-id value="B_A.bay_2"/>
                <exit-id value="A_B_1"/>
            </leg>
            <leg id="south" name="Ash Rd" bearing="180" exits="1" speed="40" length="250">
                <arrival-id value="A-south_A_1"/>
                <exit-id value="A_A-south_1"/>
            </leg>
            <leg id="west" name="Main St" bearing="270" exits="1" speed="50" length="250">
                <arrival-id value="west_A.bay_1"/>
                <arrival-id value="west_A.bay_2"/>
                <exit-id value="A_west_1"/>
            </leg>
            <cycle min="30" max="120"/>
            <group id="1" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="2" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="3" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="4" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="5" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="6" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="7" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="8" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="9" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="10" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <intergreen id="1">
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="2">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="6" value="3"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="3">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
            </intergreen>
            <intergreen id="4">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="5">
                <item id="1" value="4"/>
                <item id="3" value="3"/>
                <item id="4" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="6">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="4" value="4"/>
                <item id="7" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="7">
                <item id="1" value="8"/>
                <item id="2" value="8"/>
                <item id="4" value="8"/>
                <item id="6" value="8"/>
            </intergreen>
            <intergreen id="8">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="3" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
            </intergreen>
            <intergreen id="9">
                <item id="1" value="8"/>
                <item id="3" value="8"/>
                <item id="4" value="8"/>
                <item id="5" value="8"/>
            </intergreen>
            <intergreen id="10">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
                <item id="6" value="9"/>
            </intergreen>
            <permitted group="1" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="1" gives-way-to="4" yellow-trap="false"/>
            <permitted group="1" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="2" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <permitted group="3" gives-way-to="5" yellow-trap="false"/>
            <permitted group="3" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="1" yellow-trap="false"/>
            <permitted group="4" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="5" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="6" gives-way-to="2" yellow-trap="false"/>
            <permitted group="6" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <protected-turn name="the left turn from the east" group="3" min-green="5" all-red="0">
                <clear-of value="5"/>
                <clear-of value="9"/>
            </protected-turn>
            <protected-turn name="the left turn from the west" group="6" min-green="5" all-red="0">
                <clear-of value="2"/>
                <clear-of value="7"/>
            </protected-turn>
            <kept-red name="the north approach" min-red="8">
                <group value="1"/>
            </kept-red>
            <kept-red name="the south approach" min-red="8">
                <group value="4"/>
            </kept-red>
            <kept-red name="the east approach" min-red="11">
                <group value="2"/>
                <group value="3"/>
            </kept-red>
            <kept-red name="the west approach" min-red="11">
                <group value="5"/>
                <group value="6"/>
            </kept-red>
            <assumed-crossing id="north" approach-width="3.2" exit-width="3.2" speed="40" is-closed="false">
                <approach value="1"/>
                <exit value="4"/>
                <turning value="2"/>
                <turning value="6"/>
            </assumed-crossing>
            <assumed-crossing id="east" approach-width="6.4" exit-width="3.2" speed="50" is-closed="false">
                <approach value="2"/>
                <approach value="3"/>
                <exit value="5"/>
                <turning value="1"/>
                <turning value="4"/>
            </assumed-crossing>
            <assumed-crossing id="south" approach-width="3.2" exit-width="3.2" speed="40" is-closed="false">
                <approach value="4"/>
                <exit value="1"/>
                <turning value="3"/>
                <turning value="5"/>
            </assumed-crossing>
            <assumed-crossing id="west" approach-width="6.4" exit-width="3.2" speed="50" is-closed="false">
                <approach value="5"/>
                <approach value="6"/>
                <exit value="2"/>
                <turning value="1"/>
                <turning value="4"/>
            </assumed-crossing>
            <queue id=":A_c0_0" leg="north" variance="1" initial="0">
                <movement id=":A_c0_0" group="7" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":A_c1_0" leg="east" variance="1" initial="0">
                <movement id=":A_c1_0" group="8" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":A_c2_0" leg="south" variance="1" initial="0">
                <movement id=":A_c2_0" group="9" flow="30" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":A_c3_0" leg="west" variance="1" initial="0">
                <movement id=":A_c3_0" group="10" flow="18" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="A-north_A_1" leg="north" storage="26.4" variance="1" initial="0">
                <movement id="A-north_A_1 &gt; A_A-south" group="1" flow="66" saturation="1680" turn="through" to="south" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="A-north_A_1 &gt; A_B" group="1" flow="12" saturation="1697" turn="left" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":A_c1_0"/>
                    <gives-way-to value="A-south_A_1 &gt; A_A-north"/>
                    <onward junction="node A_B" queue="A_B_1" time="19.4" share="1" distance="226"/>
                </movement>
                <movement id="A-north_A_1 &gt; A_west" group="1" flow="0" saturation="1800" turn="right" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="A-south_A_1" leg="south" storage="26.4" variance="1" initial="0">
                <movement id="A-south_A_1 &gt; A_A-north" group="4" flow="60" saturation="1680" turn="through" to="north" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="A-south_A_1 &gt; A_west" group="4" flow="42" saturation="1697" turn="left" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":A_c3_0"/>
                    <gives-way-to value="A-north_A_1 &gt; A_A-south"/>
                </movement>
                <movement id="A-south_A_1 &gt; A_B" group="4" flow="0" saturation="1800" turn="right" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B_A.bay_1" leg="east" storage="8.2" variance="1" initial="0">
                <movement id="B_A.bay_1 &gt; A_A-north" group="2" flow="36" saturation="1697" turn="right" to="north" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":A_c0_0"/>
                </movement>
                <movement id="B_A.bay_1 &gt; A_west" group="2" flow="186" saturation="1665" turn="through" to="west" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B_A.bay_2" leg="east" variance="1" initial="0">
                <movement id="B_A.bay_2 &gt; A_A-south" group="3" flow="0" saturation="1800" turn="left" to="south" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="west_A.bay_1" leg="west" storage="8.2" variance="1" initial="0">
                <movement id="west_A.bay_1 &gt; A_B" group="5" flow="492" saturation="1696" turn="through" to="east" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node A_B" queue="A_B_1" time="19.1" share="1" distance="224"/>
                </movement>
                <movement id="west_A.bay_1 &gt; A_A-south" group="5" flow="0" saturation="1800" turn="right" to="south" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="west_A.bay_2" leg="west" storage="8.2" variance="1" initial="0">
                <movement id="west_A.bay_2 &gt; A_A-north" group="6" flow="66" saturation="1697" turn="left" to="north" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":A_c0_0"/>
                    <gives-way-to value="B_A.bay_1 &gt; A_A-north"/>
                    <gives-way-to value="B_A.bay_1 &gt; A_west"/>
                </movement>
            </queue>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="10"/>
                <link>
                    <item value="A-north_A_1"/>
                    <item value="A_west_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="A-north_A_1"/>
                    <item value="A_A-south_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="4"/>
                <gives-way-to value="8"/>
                <link>
                    <item value="A-north_A_1"/>
                    <item value="A_B_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="7"/>
                <link>
                    <item value="B_A.bay_1"/>
                    <item value="A_A-north_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="B_A.bay_1"/>
                    <item value="A_west_1"/>
                </link>
            </head>
            <head group="3" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="5"/>
                <gives-way-to value="9"/>
                <link>
                    <item value="B_A.bay_2"/>
                    <item value="A_A-south_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="8"/>
                <link>
                    <item value="A-south_A_1"/>
                    <item value="A_B_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="A-south_A_1"/>
                    <item value="A_A-north_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="1"/>
                <gives-way-to value="10"/>
                <link>
                    <item value="A-south_A_1"/>
                    <item value="A_west_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="9"/>
                <link>
                    <item value="west_A.bay_1"/>
                    <item value="A_A-south_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="west_A.bay_1"/>
                    <item value="A_B_1"/>
                </link>
            </head>
            <head group="6" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="2"/>
                <gives-way-to value="7"/>
                <link>
                    <item value="west_A.bay_2"/>
                    <item value="A_A-north_1"/>
                </link>
            </head>
            <head group="7" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":A_w1_0"/>
                    <item value=":A_c0_0"/>
                </link>
            </head>
            <head group="8" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":A_w2_0"/>
                    <item value=":A_c1_0"/>
                </link>
            </head>
            <head group="9" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":A_w3_0"/>
                    <item value=":A_c2_0"/>
                </link>
            </head>
            <head group="10" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":A_w0_0"/>
                    <item value=":A_c3_0"/>
                </link>
            </head>
            <path name="north right" group="1" mode="car" turn="right" road="A-north_A" lane="A-north_A_1" exit="A_west" node="" bearing="0" speed="40" shape="298.4,210.4 298.05,206.55 297,203.8 296.8,203.61 295.25,202.15 292.8,201.6"/>
            <path name="north through" group="1" mode="car" turn="through" road="A-north_A" lane="A-north_A_1" exit="A_A-south" node="" bearing="0" speed="40" shape="298.4,210.4 298.4,189.6"/>
            <path name="north left" group="1" mode="car" turn="left" road="A-north_A" lane="A-north_A_1" exit="A_B" node="" bearing="0" speed="40" shape="298.4,210.4 298.95,205.15 299.06,204.89 300.6,201.4 303.35,199.15 307.2,198.4"/>
            <path name="east right, lane 1" group="2" mode="car" turn="right" road="B_A.bay" lane="B_A.bay_1" exit="A_A-north" node="" bearing="90" speed="50" shape="307.2,204.8 304.75,205.15 303,206.2 302.88,206.4 301.95,207.95 301.6,210.4"/>
            <path name="east through, lane 1" group="2" mode="car" turn="through" road="B_A.bay" lane="B_A.bay_1" exit="A_west" node="" bearing="90" speed="50" shape="307.2,204.8 302.88,204.3 300,203.2 297.12,202.1 292.8,201.6"/>
            <path name="east left, lane 2" group="3" mode="car" turn="left" road="B_A.bay" lane="B_A.bay_2" exit="A_A-south" node="" bearing="90" speed="50" shape="307.2,201.6 303.35,200.85 302.96,200.53 300.6,198.6 298.95,194.85 298.4,189.6"/>
            <path name="south right" group="4" mode="car" turn="right" road="A-south_A" lane="A-south_A_1" exit="A_B" node="" bearing="180" speed="40" shape="301.6,189.6 301.95,193.45 303,196.2 303.2,196.39 304.75,197.85 307.2,198.4"/>
            <path name="south through" group="4" mode="car" turn="through" road="A-south_A" lane="A-south_A_1" exit="A_A-north" node="" bearing="180" speed="40" shape="301.6,189.6 301.6,210.4"/>
            <path name="south left" group="4" mode="car" turn="left" road="A-south_A" lane="A-south_A_1" exit="A_west" node="" bearing="180" speed="40" shape="301.6,189.6 301.05,194.85 300.94,195.11 299.4,198.6 296.65,200.85 292.8,201.6"/>
            <path name="west right, lane 1" group="5" mode="car" turn="right" road="west_A.bay" lane="west_A.bay_1" exit="A_A-south" node="" bearing="270" speed="50" shape="292.8,195.2 295.25,194.85 297,193.8 297.12,193.6 298.05,192.05 298.4,189.6"/>
            <path name="west through, lane 1" group="5" mode="car" turn="through" road="west_A.bay" lane="west_A.bay_1" exit="A_B" node="" bearing="270" speed="50" shape="292.8,195.2 297.12,195.7 300,196.8 302.88,197.9 307.2,198.4"/>
            <path name="west left, lane 2" group="6" mode="car" turn="left" road="west_A.bay" lane="west_A.bay_2" exit="A_A-north" node="" bearing="270" speed="50" shape="292.8,198.4 296.65,199.15 297.04,199.47 299.4,201.4 301.05,205.15 301.6,210.4"/>
            <path name="north crossing" group="7" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="303.2,208.4 296.8,208.4"/>
            <path name="east crossing" group="8" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="305.2,196.8 305.2,206.4"/>
            <path name="south crossing" group="9" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="296.8,191.6 303.2,191.6"/>
            <path name="west crossing" group="10" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="294.8,203.2 294.8,193.6"/>
        </junction>
        <junction id="B" name="" left-hand="false" min-arrow="5" arrow-all-red="1">
            <position value="580"/>
            <position value="200"/>
            <leg id="north" name="Birch Rd" bearing="0" exits="1" speed="40" length="250">
                <arrival-id value="B-north_B_1"/>
                <exit-id value="B_B-north_1"/>
            </leg>
            <leg id="east" name="Main St" bearing="90" exits="1" speed="50" length="250">
                <arrival-id value="C_B.bay_1"/>
                <arrival-id value="C_B.bay_2"/>
                <exit-id value="B_C_1"/>
            </leg>
            <leg id="south" name="Birch Rd" bearing="180" exits="1" speed="40" length="250">
                <arrival-id value="B-south_B_1"/>
                <exit-id value="B_B-south_1"/>
            </leg>
            <leg id="west" name="Main St" bearing="270" exits="1" speed="50" length="250">
                <arrival-id value="A_B.bay_1"/>
                <arrival-id value="A_B.bay_2"/>
                <exit-id value="B_A_1"/>
            </leg>
            <cycle min="30" max="120"/>
            <group id="1" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="2" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="3" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="4" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="5" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="6" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="7" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="8" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="9" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="10" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <intergreen id="1">
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="2">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="6" value="3"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="3">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
            </intergreen>
            <intergreen id="4">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="5">
                <item id="1" value="4"/>
                <item id="3" value="3"/>
                <item id="4" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="6">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="4" value="4"/>
                <item id="7" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="7">
                <item id="1" value="8"/>
                <item id="2" value="8"/>
                <item id="4" value="8"/>
                <item id="6" value="8"/>
            </intergreen>
            <intergreen id="8">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="3" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
            </intergreen>
            <intergreen id="9">
                <item id="1" value="8"/>
                <item id="3" value="8"/>
                <item id="4" value="8"/>
                <item id="5" value="8"/>
            </intergreen>
            <intergreen id="10">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
                <item id="6" value="9"/>
            </intergreen>
            <permitted group="1" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="1" gives-way-to="4" yellow-trap="false"/>
            <permitted group="1" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="2" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <permitted group="3" gives-way-to="5" yellow-trap="false"/>
            <permitted group="3" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="1" yellow-trap="false"/>
            <permitted group="4" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="5" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="6" gives-way-to="2" yellow-trap="false"/>
            <permitted group="6" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <protected-turn name="the left turn from the east" group="3" min-green="5" all-red="0">
                <clear-of value="5"/>
                <clear-of value="9"/>
            </protected-turn>
            <protected-turn name="the left turn from the west" group="6" min-green="5" all-red="0">
                <clear-of value="2"/>
                <clear-of value="7"/>
            </protected-turn>
            <kept-red name="the west approach" min-red="11">
                <group value="5"/>
                <group value="6"/>
            </kept-red>
            <kept-red name="the north approach" min-red="8">
                <group value="1"/>
            </kept-red>
            <kept-red name="the south approach" min-red="8">
                <group value="4"/>
            </kept-red>
            <kept-red name="the east approach" min-red="11">
                <group value="2"/>
                <group value="3"/>
            </kept-red>
            <assumed-crossing id="north" approach-width="3.2" exit-width="3.2" speed="40" is-closed="false">
                <approach value="1"/>
                <exit value="4"/>
                <turning value="2"/>
                <turning value="6"/>
            </assumed-crossing>
            <assumed-crossing id="east" approach-width="6.4" exit-width="3.2" speed="50" is-closed="false">
                <approach value="2"/>
                <approach value="3"/>
                <exit value="5"/>
                <turning value="1"/>
                <turning value="4"/>
            </assumed-crossing>
            <assumed-crossing id="south" approach-width="3.2" exit-width="3.2" speed="40" is-closed="false">
                <approach value="4"/>
                <exit value="1"/>
                <turning value="3"/>
                <turning value="5"/>
            </assumed-crossing>
            <assumed-crossing id="west" approach-width="6.4" exit-width="3.2" speed="50" is-closed="false">
                <approach value="5"/>
                <approach value="6"/>
                <exit value="2"/>
                <turning value="1"/>
                <turning value="4"/>
            </assumed-crossing>
            <queue id=":B_c0_0" leg="north" variance="1" initial="0">
                <movement id=":B_c0_0" group="7" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":B_c1_0" leg="east" variance="1" initial="0">
                <movement id=":B_c1_0" group="8" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":B_c2_0" leg="south" variance="1" initial="0">
                <movement id=":B_c2_0" group="9" flow="30" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":B_c3_0" leg="west" variance="1" initial="0">
                <movement id=":B_c3_0" group="10" flow="42" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="A_B.bay_1" leg="west" storage="8.2" variance="1" initial="0">
                <movement id="A_B.bay_1 &gt; B_C" group="5" flow="438" saturation="1675" turn="through" to="east" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node B_C" queue="B_C_1" time="24.9" share="1" distance="304"/>
                </movement>
                <movement id="A_B.bay_1 &gt; B_B-south" group="5" flow="0" saturation="1800" turn="right" to="south" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="A_B.bay_2" leg="west" storage="8.2" variance="1" initial="0">
                <movement id="A_B.bay_2 &gt; B_B-north" group="6" flow="66" saturation="1697" turn="left" to="north" critical-gap="5.7" follow-up="2.6" waiting-places="1">
                    <gives-way-to value=":B_c0_0"/>
                    <gives-way-to value="C_B.bay_1 &gt; B_A"/>
                </movement>
            </queue>
            <queue id="B-north_B_1" leg="north" storage="26.4" variance="1" initial="0">
                <movement id="B-north_B_1 &gt; B_B-south" group="1" flow="120" saturation="1677" turn="through" to="south" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="B-north_B_1 &gt; B_C" group="1" flow="36" saturation="1697" turn="left" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":B_c1_0"/>
                    <gives-way-to value="B-south_B_1 &gt; B_B-north"/>
                    <onward junction="node B_C" queue="B_C_1" time="25.8" share="1" distance="306"/>
                </movement>
                <movement id="B-north_B_1 &gt; B_A" group="1" flow="0" saturation="1800" turn="right" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B-south_B_1" leg="south" storage="26.4" variance="1" initial="0">
                <movement id="B-south_B_1 &gt; B_A" group="4" flow="18" saturation="1697" turn="left" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":B_c3_0"/>
                    <gives-way-to value="B-north_B_1 &gt; B_B-south"/>
                    <onward junction="node B_A" queue="B_A_1" time="19.4" share="1" distance="226"/>
                </movement>
                <movement id="B-south_B_1 &gt; B_B-north" group="4" flow="144" saturation="1677" turn="through" to="north" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="B-south_B_1 &gt; B_C" group="4" flow="0" saturation="1800" turn="right" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="C_B.bay_1" leg="east" storage="8.2" variance="1" initial="0">
                <movement id="C_B.bay_1 &gt; B_A" group="2" flow="204" saturation="1670" turn="through" to="west" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node B_A" queue="B_A_1" time="19.4" share="1" distance="224"/>
                </movement>
                <movement id="C_B.bay_1 &gt; B_B-north" group="2" flow="0" saturation="1800" turn="right" to="north" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="C_B.bay_2" leg="east" storage="8.2" variance="1" initial="0">
                <movement id="C_B.bay_2 &gt; B_B-south" group="3" flow="48" saturation="1697" turn="left" to="south" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":B_c2_0"/>
                    <gives-way-to value="A_B.bay_1 &gt; B_C"/>
                </movement>
            </queue>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="10"/>
                <link>
                    <item value="B-north_B_1"/>
                    <item value="B_A_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="B-north_B_1"/>
                    <item value="B_B-south_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="4"/>
                <gives-way-to value="8"/>
                <link>
                    <item value="B-north_B_1"/>
                    <item value="B_C_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="7"/>
                <link>
                    <item value="C_B.bay_1"/>
                    <item value="B_B-north_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="C_B.bay_1"/>
                    <item value="B_A_1"/>
                </link>
            </head>
            <head group="3" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="5"/>
                <gives-way-to value="9"/>
                <link>
                    <item value="C_B.bay_2"/>
                    <item value="B_B-south_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="8"/>
                <link>
                    <item value="B-south_B_1"/>
                    <item value="B_C_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="B-south_B_1"/>
                    <item value="B_B-north_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="1"/>
                <gives-way-to value="10"/>
                <link>
                    <item value="B-south_B_1"/>
                    <item value="B_A_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="9"/>
                <link>
                    <item value="A_B.bay_1"/>
                    <item value="B_B-south_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="A_B.bay_1"/>
                    <item value="B_C_1"/>
                </link>
            </head>
            <head group="6" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="2"/>
                <gives-way-to value="7"/>
                <link>
                    <item value="A_B.bay_2"/>
                    <item value="B_B-north_1"/>
                </link>
            </head>
            <head group="7" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":B_w1_0"/>
                    <item value=":B_c0_0"/>
                </link>
            </head>
            <head group="8" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":B_w2_0"/>
                    <item value=":B_c1_0"/>
                </link>
            </head>
            <head group="9" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":B_w3_0"/>
                    <item value=":B_c2_0"/>
                </link>
            </head>
            <head group="10" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":B_w0_0"/>
                    <item value=":B_c3_0"/>
                </link>
            </head>
            <path name="north right" group="1" mode="car" turn="right" road="B-north_B" lane="B-north_B_1" exit="B_A" node="" bearing="0" speed="40" shape="578.4,210.4 578.05,206.55 577,203.8 576.8,203.61 575.25,202.15 572.8,201.6"/>
            <path name="north through" group="1" mode="car" turn="through" road="B-north_B" lane="B-north_B_1" exit="B_B-south" node="" bearing="0" speed="40" shape="578.4,210.4 578.4,189.6"/>
            <path name="north left" group="1" mode="car" turn="left" road="B-north_B" lane="B-north_B_1" exit="B_C" node="" bearing="0" speed="40" shape="578.4,210.4 578.95,205.15 579.06,204.89 580.6,201.4 583.35,199.15 587.2,198.4"/>
            <path name="east right, lane 1" group="2" mode="car" turn="right" road="C_B.bay" lane="C_B.bay_1" exit="B_B-north" node="" bearing="90" speed="50" shape="587.2,204.8 584.75,205.15 583,206.2 582.88,206.4 581.95,207.95 581.6,210.4"/>
            <path name="east through, lane 1" group="2" mode="car" turn="through" road="C_B.bay" lane="C_B.bay_1" exit="B_A" node="" bearing="90" speed="50" shape="587.2,204.8 582.88,204.3 580,203.2 577.12,202.1 572.8,201.6"/>
            <path name="east left, lane 2" group="3" mode="car" turn="left" road="C_B.bay" lane="C_B.bay_2" exit="B_B-south" node="" bearing="90" speed="50" shape="587.2,201.6 583.35,200.85 582.96,200.53 580.6,198.6 578.95,194.85 578.4,189.6"/>
            <path name="south right" group="4" mode="car" turn="right" road="B-south_B" lane="B-south_B_1" exit="B_C" node="" bearing="180" speed="40" shape="581.6,189.6 581.95,193.45 583,196.2 583.2,196.39 584.75,197.85 587.2,198.4"/>
            <path name="south through" group="4" mode="car" turn="through" road="B-south_B" lane="B-south_B_1" exit="B_B-north" node="" bearing="180" speed="40" shape="581.6,189.6 581.6,210.4"/>
            <path name="south left" group="4" mode="car" turn="left" road="B-south_B" lane="B-south_B_1" exit="B_A" node="" bearing="180" speed="40" shape="581.6,189.6 581.05,194.85 580.94,195.11 579.4,198.6 576.65,200.85 572.8,201.6"/>
            <path name="west right, lane 1" group="5" mode="car" turn="right" road="A_B.bay" lane="A_B.bay_1" exit="B_B-south" node="" bearing="270" speed="50" shape="572.8,195.2 575.25,194.85 577,193.8 577.12,193.6 578.05,192.05 578.4,189.6"/>
            <path name="west through, lane 1" group="5" mode="car" turn="through" road="A_B.bay" lane="A_B.bay_1" exit="B_C" node="" bearing="270" speed="50" shape="572.8,195.2 577.12,195.7 580,196.8 582.88,197.9 587.2,198.4"/>
            <path name="west left, lane 2" group="6" mode="car" turn="left" road="A_B.bay" lane="A_B.bay_2" exit="B_B-north" node="" bearing="270" speed="50" shape="572.8,198.4 576.65,199.15 577.04,199.47 579.4,201.4 581.05,205.15 581.6,210.4"/>
            <path name="north crossing" group="7" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="583.2,208.4 576.8,208.4"/>
            <path name="east crossing" group="8" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="585.2,196.8 585.2,206.4"/>
            <path name="south crossing" group="9" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="576.8,191.6 583.2,191.6"/>
            <path name="west crossing" group="10" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="574.8,203.2 574.8,193.6"/>
        </junction>
        <junction id="C" name="" left-hand="false" min-arrow="5" arrow-all-red="1">
            <position value="940"/>
            <position value="200"/>
            <leg id="north" name="Cedar Rd" bearing="0" exits="1" speed="40" length="250">
                <arrival-id value="C-north_C_1"/>
                <exit-id value="C_C-north_1"/>
            </leg>
            <leg id="east" name="Main St" bearing="90" exits="1" speed="50" length="250">
                <arrival-id value="east_C.bay_1"/>
                <arrival-id value="east_C.bay_2"/>
                <exit-id value="C_east_1"/>
            </leg>
            <leg id="south" name="Cedar Rd" bearing="180" exits="1" speed="40" length="250">
                <arrival-id value="C-south_C_1"/>
                <exit-id value="C_C-south_1"/>
            </leg>
            <leg id="west" name="Main St" bearing="270" exits="1" speed="50" length="250">
                <arrival-id value="B_C.bay_1"/>
                <arrival-id value="B_C.bay_2"/>
                <exit-id value="C_B_1"/>
            </leg>
            <cycle min="30" max="120"/>
            <group id="1" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="2" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="3" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="4" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="5" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="6" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" max-red="120" start-lost="1" end-lost="2" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="7" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="8" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="9" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="10" mode="pedestrian" min-green="5" yellow="0" red-amber="0" walk="0" walk-clearance="0" min-red="5" max-red="70" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <intergreen id="1">
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="2">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="6" value="3"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="3">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
            </intergreen>
            <intergreen id="4">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="5">
                <item id="1" value="4"/>
                <item id="3" value="3"/>
                <item id="4" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="6">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="4" value="4"/>
                <item id="7" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="7">
                <item id="1" value="8"/>
                <item id="2" value="8"/>
                <item id="4" value="8"/>
                <item id="6" value="8"/>
            </intergreen>
            <intergreen id="8">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="3" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
            </intergreen>
            <intergreen id="9">
                <item id="1" value="8"/>
                <item id="3" value="8"/>
                <item id="4" value="8"/>
                <item id="5" value="8"/>
            </intergreen>
            <intergreen id="10">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
                <item id="6" value="9"/>
            </intergreen>
            <permitted group="1" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="1" gives-way-to="4" yellow-trap="false"/>
            <permitted group="1" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="2" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <permitted group="3" gives-way-to="5" yellow-trap="false"/>
            <permitted group="3" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="1" yellow-trap="false"/>
            <permitted group="4" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="5" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="6" gives-way-to="2" yellow-trap="false"/>
            <permitted group="6" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <protected-turn name="the left turn from the east" group="3" min-green="5" all-red="0">
                <clear-of value="5"/>
                <clear-of value="9"/>
            </protected-turn>
            <protected-turn name="the left turn from the west" group="6" min-green="5" all-red="0">
                <clear-of value="2"/>
                <clear-of value="7"/>
            </protected-turn>
            <kept-red name="the west approach" min-red="11">
                <group value="5"/>
                <group value="6"/>
            </kept-red>
            <kept-red name="the north approach" min-red="8">
                <group value="1"/>
            </kept-red>
            <kept-red name="the south approach" min-red="8">
                <group value="4"/>
            </kept-red>
            <kept-red name="the east approach" min-red="11">
                <group value="2"/>
                <group value="3"/>
            </kept-red>
            <assumed-crossing id="north" approach-width="3.2" exit-width="3.2" speed="40" is-closed="false">
                <approach value="1"/>
                <exit value="4"/>
                <turning value="2"/>
                <turning value="6"/>
            </assumed-crossing>
            <assumed-crossing id="east" approach-width="6.4" exit-width="3.2" speed="50" is-closed="false">
                <approach value="2"/>
                <approach value="3"/>
                <exit value="5"/>
                <turning value="1"/>
                <turning value="4"/>
            </assumed-crossing>
            <assumed-crossing id="south" approach-width="3.2" exit-width="3.2" speed="40" is-closed="false">
                <approach value="4"/>
                <exit value="1"/>
                <turning value="3"/>
                <turning value="5"/>
            </assumed-crossing>
            <assumed-crossing id="west" approach-width="6.4" exit-width="3.2" speed="50" is-closed="false">
                <approach value="5"/>
                <approach value="6"/>
                <exit value="2"/>
                <turning value="1"/>
                <turning value="4"/>
            </assumed-crossing>
            <queue id=":C_c0_0" leg="north" variance="1" initial="0">
                <movement id=":C_c0_0" group="7" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":C_c1_0" leg="east" variance="1" initial="0">
                <movement id=":C_c1_0" group="8" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":C_c2_0" leg="south" variance="1" initial="0">
                <movement id=":C_c2_0" group="9" flow="30" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":C_c3_0" leg="west" variance="1" initial="0">
                <movement id=":C_c3_0" group="10" flow="24" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B_C.bay_1" leg="west" storage="8.2" variance="1" initial="0">
                <movement id="B_C.bay_1 &gt; C_C-south" group="5" flow="30" saturation="1697" turn="right" to="south" critical-gap="5.7" follow-up="2.6" waiting-places="1">
                    <gives-way-to value=":C_c2_0"/>
                </movement>
                <movement id="B_C.bay_1 &gt; C_east" group="5" flow="444" saturation="1690" turn="through" to="east" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B_C.bay_2" leg="west" variance="1" initial="0">
                <movement id="B_C.bay_2 &gt; C_C-north" group="6" flow="0" saturation="1800" turn="left" to="north" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="C-north_C_1" leg="north" storage="26.4" variance="1" initial="0">
                <movement id="C-north_C_1 &gt; C_C-south" group="1" flow="72" saturation="1680" turn="through" to="south" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="C-north_C_1 &gt; C_east" group="1" flow="12" saturation="1697" turn="left" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":C_c1_0"/>
                    <gives-way-to value="C-south_C_1 &gt; C_C-north"/>
                </movement>
                <movement id="C-north_C_1 &gt; C_B" group="1" flow="0" saturation="1800" turn="right" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="C-south_C_1" leg="south" storage="26.4" variance="1" initial="0">
                <movement id="C-south_C_1 &gt; C_B" group="4" flow="12" saturation="1697" turn="left" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":C_c3_0"/>
                    <gives-way-to value="C-north_C_1 &gt; C_C-south"/>
                    <onward junction="node C_B" queue="C_B_1" time="25.8" share="1" distance="306"/>
                </movement>
                <movement id="C-south_C_1 &gt; C_C-north" group="4" flow="54" saturation="1680" turn="through" to="north" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="C-south_C_1 &gt; C_east" group="4" flow="0" saturation="1800" turn="right" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="east_C.bay_1" leg="east" storage="8.2" variance="1" initial="0">
                <movement id="east_C.bay_1 &gt; C_B" group="2" flow="240" saturation="1665" turn="through" to="west" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node C_B" queue="C_B_1" time="25.9" share="1" distance="304"/>
                </movement>
                <movement id="east_C.bay_1 &gt; C_C-north" group="2" flow="0" saturation="1800" turn="right" to="north" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="east_C.bay_2" leg="east" storage="8.2" variance="1" initial="0">
                <movement id="east_C.bay_2 &gt; C_C-south" group="3" flow="48" saturation="1697" turn="left" to="south" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":C_c2_0"/>
                    <gives-way-to value="B_C.bay_1 &gt; C_C-south"/>
                    <gives-way-to value="B_C.bay_1 &gt; C_east"/>
                </movement>
            </queue>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="10"/>
                <link>
                    <item value="C-north_C_1"/>
                    <item value="C_B_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="C-north_C_1"/>
                    <item value="C_C-south_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="4"/>
                <gives-way-to value="8"/>
                <link>
                    <item value="C-north_C_1"/>
                    <item value="C_east_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="7"/>
                <link>
                    <item value="east_C.bay_1"/>
                    <item value="C_C-north_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="east_C.bay_1"/>
                    <item value="C_B_1"/>
                </link>
            </head>
            <head group="3" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="5"/>
                <gives-way-to value="9"/>
                <link>
                    <item value="east_C.bay_2"/>
                    <item value="C_C-south_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="8"/>
                <link>
                    <item value="C-south_C_1"/>
                    <item value="C_east_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="C-south_C_1"/>
                    <item value="C_C-north_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="1"/>
                <gives-way-to value="10"/>
                <link>
                    <item value="C-south_C_1"/>
                    <item value="C_B_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="9"/>
                <link>
                    <item value="B_C.bay_1"/>
                    <item value="C_C-south_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="B_C.bay_1"/>
                    <item value="C_east_1"/>
                </link>
            </head>
            <head group="6" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="2"/>
                <gives-way-to value="7"/>
                <link>
                    <item value="B_C.bay_2"/>
                    <item value="C_C-north_1"/>
                </link>
            </head>
            <head group="7" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":C_w1_0"/>
                    <item value=":C_c0_0"/>
                </link>
            </head>
            <head group="8" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":C_w2_0"/>
                    <item value=":C_c1_0"/>
                </link>
            </head>
            <head group="9" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":C_w3_0"/>
                    <item value=":C_c2_0"/>
                </link>
            </head>
            <head group="10" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":C_w0_0"/>
                    <item value=":C_c3_0"/>
                </link>
            </head>
            <path name="north right" group="1" mode="car" turn="right" road="C-north_C" lane="C-north_C_1" exit="C_B" node="" bearing="0" speed="40" shape="938.4,210.4 938.05,206.55 937,203.8 936.8,203.61 935.25,202.15 932.8,201.6"/>
            <path name="north through" group="1" mode="car" turn="through" road="C-north_C" lane="C-north_C_1" exit="C_C-south" node="" bearing="0" speed="40" shape="938.4,210.4 938.4,189.6"/>
            <path name="north left" group="1" mode="car" turn="left" road="C-north_C" lane="C-north_C_1" exit="C_east" node="" bearing="0" speed="40" shape="938.4,210.4 938.95,205.15 939.06,204.89 940.6,201.4 943.35,199.15 947.2,198.4"/>
            <path name="east right, lane 1" group="2" mode="car" turn="right" road="east_C.bay" lane="east_C.bay_1" exit="C_C-north" node="" bearing="90" speed="50" shape="947.2,204.8 944.75,205.15 943,206.2 942.88,206.4 941.95,207.95 941.6,210.4"/>
            <path name="east through, lane 1" group="2" mode="car" turn="through" road="east_C.bay" lane="east_C.bay_1" exit="C_B" node="" bearing="90" speed="50" shape="947.2,204.8 942.88,204.3 940,203.2 937.12,202.1 932.8,201.6"/>
            <path name="east left, lane 2" group="3" mode="car" turn="left" road="east_C.bay" lane="east_C.bay_2" exit="C_C-south" node="" bearing="90" speed="50" shape="947.2,201.6 943.35,200.85 942.96,200.53 940.6,198.6 938.95,194.85 938.4,189.6"/>
            <path name="south right" group="4" mode="car" turn="right" road="C-south_C" lane="C-south_C_1" exit="C_east" node="" bearing="180" speed="40" shape="941.6,189.6 941.95,193.45 943,196.2 943.2,196.39 944.75,197.85 947.2,198.4"/>
            <path name="south through" group="4" mode="car" turn="through" road="C-south_C" lane="C-south_C_1" exit="C_C-north" node="" bearing="180" speed="40" shape="941.6,189.6 941.6,210.4"/>
            <path name="south left" group="4" mode="car" turn="left" road="C-south_C" lane="C-south_C_1" exit="C_B" node="" bearing="180" speed="40" shape="941.6,189.6 941.05,194.85 940.94,195.11 939.4,198.6 936.65,200.85 932.8,201.6"/>
            <path name="west right, lane 1" group="5" mode="car" turn="right" road="B_C.bay" lane="B_C.bay_1" exit="C_C-south" node="" bearing="270" speed="50" shape="932.8,195.2 935.25,194.85 937,193.8 937.12,193.6 938.05,192.05 938.4,189.6"/>
            <path name="west through, lane 1" group="5" mode="car" turn="through" road="B_C.bay" lane="B_C.bay_1" exit="C_east" node="" bearing="270" speed="50" shape="932.8,195.2 937.12,195.7 940,196.8 942.88,197.9 947.2,198.4"/>
            <path name="west left, lane 2" group="6" mode="car" turn="left" road="B_C.bay" lane="B_C.bay_2" exit="C_C-north" node="" bearing="270" speed="50" shape="932.8,198.4 936.65,199.15 937.04,199.47 939.4,201.4 941.05,205.15 941.6,210.4"/>
            <path name="north crossing" group="7" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="943.2,208.4 936.8,208.4"/>
            <path name="east crossing" group="8" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="945.2,196.8 945.2,206.4"/>
            <path name="south crossing" group="9" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="936.8,191.6 943.2,191.6"/>
            <path name="west crossing" group="10" mode="pedestrian" road="" lane="" exit="" node="" bearing="0" width="4" shape="934.8,203.2 934.8,193.6"/>
        </junction>
        <junction id="node A_B" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="A_B_1" storage="29.8" variance="1" initial="0">
                <movement id="A_B_1 &gt; A_B.bay" flow="504" saturation="1932" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="B" queue="A_B.bay_1" time="4.6" share="0.869" distance="57"/>
                    <onward junction="B" queue="A_B.bay_2" time="5.1" share="0.1309" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="node B_A" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="B_A_1" storage="29.8" variance="1" initial="0">
                <movement id="B_A_1 &gt; B_A.bay" flow="222" saturation="1932" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="A" queue="B_A.bay_1" time="5.1" share="1" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="node B_C" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="B_C_1" storage="41.3" variance="1" initial="0">
                <movement id="B_C_1 &gt; B_C.bay" flow="474" saturation="1932" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="C" queue="B_C.bay_1" time="5.1" share="1" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="node C_B" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="C_B_1" storage="41.3" variance="1" initial="0">
                <movement id="C_B_1 &gt; C_B.bay" flow="252" saturation="1932" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="B" queue="C_B.bay_1" time="4.7" share="0.8095" distance="57"/>
                    <onward junction="B" queue="C_B.bay_2" time="5.1" share="0.1904" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="node east_C" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="east_C_1" storage="33" variance="1" initial="0">
                <movement id="east_C_1 &gt; east_C.bay" flow="288" saturation="1932" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="C" queue="east_C.bay_1" time="5.1" share="0.8333" distance="57"/>
                    <onward junction="C" queue="east_C.bay_2" time="5.1" share="0.1666" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="node west_A" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="west_A_1" storage="33" variance="1" initial="0">
                <movement id="west_A_1 &gt; west_A.bay" flow="558" saturation="1932" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="A" queue="west_A.bay_1" time="5.1" share="0.8817" distance="57"/>
                    <onward junction="A" queue="west_A.bay_2" time="5.1" share="0.1182" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="entry A-south_A_1" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="A-south_A_1" variance="1" initial="0">
                <movement id="A-south_A_1" flow="102" saturation="1800" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="A" queue="A-south_A_1" time="19" share="1" distance="184"/>
                </movement>
            </queue>
        </junction>
        <junction id="entry B-north_B_1" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="B-north_B_1" variance="1" initial="0">
                <movement id="B-north_B_1" flow="156" saturation="1886" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="B" queue="B-north_B_1" time="19" share="1" distance="184"/>
                </movement>
            </queue>
        </junction>
        <junction id="entry B-south_B_1" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="B-south_B_1" variance="1" initial="0">
                <movement id="B-south_B_1" flow="162" saturation="1964" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="B" queue="B-south_B_1" time="19.6" share="1" distance="184"/>
                </movement>
            </queue>
        </junction>
        <junction id="entry east_C_1" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="east_C_1" variance="1" initial="0">
                <movement id="east_C_1" flow="288" saturation="1800" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node east_C" queue="east_C_1" time="19" share="1" distance="231"/>
                </movement>
            </queue>
        </junction>
        <junction id="entry west_A_1" name="" left-hand="false" arrow-all-red="0">
            <cycle min="30" max="120"/>
            <queue id="west_A_1" variance="1" initial="0">
                <movement id="west_A_1" flow="558" saturation="2123" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node west_A" queue="west_A_1" time="19.5" share="1" distance="231"/>
                </movement>
            </queue>
        </junction>
    </network>
    <program id="1">
        <signal id="A" cycle="48" offset="7">
            <green group="1" start="0" end="10"/>
            <green group="2" start="14" end="36"/>
            <green group="3" start="24" end="44"/>
            <green group="4" start="0" end="10"/>
            <green group="5" start="14" end="36"/>
            <green group="6" start="17" end="44"/>
            <green group="7" start="14" end="31"/>
            <green group="8" start="0" end="5"/>
            <green group="9" start="14" end="31"/>
            <green group="10" start="0" end="5"/>
            <walk group="7" start="14" walk="17" clearance="8"/>
            <walk group="8" start="0" walk="5" clearance="9"/>
            <walk group="9" start="14" walk="17" clearance="8"/>
            <walk group="10" start="0" walk="5" clearance="9"/>
            <phase>
                <group value="1"/>
                <group value="4"/>
                <group value="8"/>
                <group value="10"/>
                <transition seconds="9">
                    <end group="1" second="0"/>
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <end group="10" second="0"/>
                    <start group="2" second="9"/>
                    <start group="3" second="9"/>
                    <start group="5" second="9"/>
                    <start group="6" second="9"/>
                    <start group="7" second="4"/>
                    <start group="9" second="4"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="3"/>
                <group value="5"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="3">
                    <end group="2" second="0"/>
                    <end group="5" second="0"/>
                </transition>
            </phase>
            <phase>
                <group value="3"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="8">
                    <end group="3" second="0"/>
                    <end group="6" second="0"/>
                    <end group="7" second="0"/>
                    <end group="9" second="0"/>
                    <start group="1" second="8"/>
                    <start group="4" second="8"/>
                    <start group="8" second="4"/>
                    <start group="10" second="4"/>
                </transition>
            </phase>
        </signal>
        <signal id="B" cycle="48" offset="29">
            <green group="1" start="0" end="11"/>
            <green group="2" start="15" end="36"/>
            <green group="3" start="15" end="44"/>
            <green group="4" start="0" end="11"/>
            <green group="5" start="15" end="36"/>
            <green group="6" start="15" end="44"/>
            <green group="7" start="15" end="31"/>
            <green group="8" start="0" end="6"/>
            <green group="9" start="15" end="31"/>
            <green group="10" start="0" end="6"/>
            <walk group="7" start="15" walk="16" clearance="8"/>
            <walk group="8" start="0" walk="6" clearance="9"/>
            <walk group="9" start="15" walk="16" clearance="8"/>
            <walk group="10" start="0" walk="6" clearance="9"/>
            <phase>
                <group value="1"/>
                <group value="4"/>
                <group value="8"/>
                <group value="10"/>
                <transition seconds="9">
                    <end group="1" second="0"/>
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <end group="10" second="0"/>
                    <start group="2" second="9"/>
                    <start group="3" second="9"/>
                    <start group="5" second="9"/>
                    <start group="6" second="9"/>
                    <start group="7" second="4"/>
                    <start group="9" second="4"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="3"/>
                <group value="5"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="3">
                    <end group="2" second="0"/>
                    <end group="5" second="0"/>
                </transition>
            </phase>
            <phase>
                <group value="3"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="8">
                    <end group="3" second="0"/>
                    <end group="6" second="0"/>
                    <end group="7" second="0"/>
                    <end group="9" second="0"/>
                    <start group="1" second="8"/>
                    <start group="4" second="8"/>
                    <start group="8" second="4"/>
                    <start group="10" second="4"/>
                </transition>
            </phase>
        </signal>
        <signal id="C" cycle="48" offset="7">
            <green group="1" start="0" end="10"/>
            <green group="2" start="14" end="36"/>
            <green group="3" start="14" end="44"/>
            <green group="4" start="0" end="10"/>
            <green group="5" start="14" end="36"/>
            <green group="6" start="15" end="44"/>
            <green group="7" start="14" end="31"/>
            <green group="8" start="0" end="5"/>
            <green group="9" start="14" end="31"/>
            <green group="10" start="0" end="5"/>
            <walk group="7" start="14" walk="17" clearance="8"/>
            <walk group="8" start="0" walk="5" clearance="9"/>
            <walk group="9" start="14" walk="17" clearance="8"/>
            <walk group="10" start="0" walk="5" clearance="9"/>
            <phase>
                <group value="1"/>
                <group value="4"/>
                <group value="8"/>
                <group value="10"/>
                <transition seconds="9">
                    <end group="1" second="0"/>
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <end group="10" second="0"/>
                    <start group="2" second="9"/>
                    <start group="3" second="9"/>
                    <start group="5" second="9"/>
                    <start group="6" second="9"/>
                    <start group="7" second="4"/>
                    <start group="9" second="4"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="3"/>
                <group value="5"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="3">
                    <end group="2" second="0"/>
                    <end group="5" second="0"/>
                </transition>
            </phase>
            <phase>
                <group value="3"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="8">
                    <end group="3" second="0"/>
                    <end group="6" second="0"/>
                    <end group="7" second="0"/>
                    <end group="9" second="0"/>
                    <start group="1" second="8"/>
                    <start group="4" second="8"/>
                    <start group="8" second="4"/>
                    <start group="10" second="4"/>
                </transition>
            </phase>
        </signal>
    </program>
    <program id="2">
        <signal id="A" cycle="48" offset="8">
            <green group="1" start="0" end="10"/>
            <green group="2" start="14" end="36"/>
            <green group="3" start="14" end="44"/>
            <green group="4" start="0" end="10"/>
            <green group="5" start="14" end="36"/>
            <green group="6" start="14" end="44"/>
            <green group="7" start="14" end="31"/>
            <green group="8" start="0" end="5"/>
            <green group="9" start="14" end="31"/>
            <green group="10" start="0" end="5"/>
            <walk group="7" start="14" walk="17" clearance="8"/>
            <walk group="8" start="0" walk="5" clearance="9"/>
            <walk group="9" start="14" walk="17" clearance="8"/>
            <walk group="10" start="0" walk="5" clearance="9"/>
            <phase>
                <group value="1"/>
                <group value="4"/>
                <group value="8"/>
                <group value="10"/>
                <transition seconds="9">
                    <end group="1" second="0"/>
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <end group="10" second="0"/>
                    <start group="2" second="9"/>
                    <start group="3" second="9"/>
                    <start group="5" second="9"/>
                    <start group="6" second="9"/>
                    <start group="7" second="4"/>
                    <start group="9" second="4"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="3"/>
                <group value="5"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="3">
                    <end group="2" second="0"/>
                    <end group="5" second="0"/>
                </transition>
            </phase>
            <phase>
                <group value="3"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="8">
                    <end group="3" second="0"/>
                    <end group="6" second="0"/>
                    <end group="7" second="0"/>
                    <end group="9" second="0"/>
                    <start group="1" second="8"/>
                    <start group="4" second="8"/>
                    <start group="8" second="4"/>
                    <start group="10" second="4"/>
                </transition>
            </phase>
        </signal>
        <signal id="B" cycle="48" offset="30">
            <green group="1" start="0" end="10"/>
            <green group="2" start="14" end="36"/>
            <green group="3" start="14" end="44"/>
            <green group="4" start="0" end="10"/>
            <green group="5" start="14" end="36"/>
            <green group="6" start="14" end="44"/>
            <green group="7" start="14" end="28"/>
            <green group="8" start="0" end="5"/>
            <green group="9" start="14" end="27"/>
            <green group="10" start="0" end="5"/>
            <walk group="7" start="14" walk="14" clearance="8"/>
            <walk group="8" start="0" walk="5" clearance="9"/>
            <walk group="9" start="14" walk="13" clearance="8"/>
            <walk group="10" start="0" walk="5" clearance="9"/>
            <phase>
                <group value="1"/>
                <group value="4"/>
                <group value="8"/>
                <group value="10"/>
                <transition seconds="9">
                    <end group="1" second="0"/>
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <end group="10" second="0"/>
                    <start group="2" second="9"/>
                    <start group="3" second="9"/>
                    <start group="5" second="9"/>
                    <start group="6" second="9"/>
                    <start group="7" second="4"/>
                    <start group="9" second="4"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="3"/>
                <group value="5"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="3">
                    <end group="2" second="0"/>
                    <end group="5" second="0"/>
                </transition>
            </phase>
            <phase>
                <group value="3"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="8">
                    <end group="3" second="0"/>
                    <end group="6" second="0"/>
                    <end group="7" second="0"/>
                    <end group="9" second="0"/>
                    <start group="1" second="8"/>
                    <start group="4" second="8"/>
                    <start group="8" second="4"/>
                    <start group="10" second="4"/>
                </transition>
            </phase>
        </signal>
        <signal id="C" cycle="48" offset="9">
            <green group="1" start="0" end="10"/>
            <green group="2" start="14" end="36"/>
            <green group="3" start="14" end="44"/>
            <green group="4" start="0" end="10"/>
            <green group="5" start="14" end="36"/>
            <green group="6" start="14" end="44"/>
            <green group="7" start="14" end="31"/>
            <green group="8" start="0" end="5"/>
            <green group="9" start="14" end="31"/>
            <green group="10" start="0" end="5"/>
            <walk group="7" start="14" walk="17" clearance="8"/>
            <walk group="8" start="0" walk="5" clearance="9"/>
            <walk group="9" start="14" walk="17" clearance="8"/>
            <walk group="10" start="0" walk="5" clearance="9"/>
            <phase>
                <group value="1"/>
                <group value="4"/>
                <group value="8"/>
                <group value="10"/>
                <transition seconds="9">
                    <end group="1" second="0"/>
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <end group="10" second="0"/>
                    <start group="2" second="9"/>
                    <start group="3" second="9"/>
                    <start group="5" second="9"/>
                    <start group="6" second="9"/>
                    <start group="7" second="4"/>
                    <start group="9" second="4"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="3"/>
                <group value="5"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="3">
                    <end group="2" second="0"/>
                    <end group="5" second="0"/>
                </transition>
            </phase>
            <phase>
                <group value="3"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="8">
                    <end group="3" second="0"/>
                    <end group="6" second="0"/>
                    <end group="7" second="0"/>
                    <end group="9" second="0"/>
                    <start group="1" second="8"/>
                    <start group="4" second="8"/>
                    <start group="8" second="4"/>
                    <start group="10" second="4"/>
                </transition>
            </phase>
        </signal>
    </program>
    <switch time="25200" program="1"/>
    <switch time="25800" program="2"/>
</intergreen-supply>
