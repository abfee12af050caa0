<?xml version="1.0" encoding="UTF-8"?>
<routes>
    <vType id="car" lcKeepRight="0"/>
    <vType id="bus" vClass="bus"/>
    <routeDistribution id="1.to~20~2001.car">
        <route id="1.to~20~2001.car.1" edges="1.to~20~2001.in 1.to~20~1001.out" probability="55.000"/>
        <route id="1.to~20~2001.car.2" edges="1.to~20~2001.in 1.to~20~3001.out" probability="403.330"/>
        <route id="1.to~20~2001.car.3" edges="1.to~20~2001.in 1.to~20~1000.out" probability="36.670"/>
    </routeDistribution>
    <routeDistribution id="1.to~20~3001.car">
        <route id="1.to~20~3001.car.1" edges="1.to~20~3001.in 1.to~20~1000.out" probability="33.000"/>
        <route id="1.to~20~3001.car.2" edges="1.to~20~3001.in 1.to~20~2001.out" probability="403.330"/>
        <route id="1.to~20~3001.car.3" edges="1.to~20~3001.in 1.to~20~1001.out" probability="44.000"/>
    </routeDistribution>
    <routeDistribution id="1.to~20~1000.car">
        <route id="1.to~20~1000.car.1" edges="1.to~20~1000.in 1.to~20~2001.out" probability="110.000"/>
        <route id="1.to~20~1000.car.2" edges="1.to~20~1000.in 1.to~20~1001.out" probability="611.120"/>
        <route id="1.to~20~1000.car.3" edges="1.to~20~1000.in 1.to~20~3001.out" probability="88.000"/>
    </routeDistribution>
    <routeDistribution id="1.to~20~1001.car">
        <route id="1.to~20~1001.car.1" edges="1.to~20~1001.in 1.to~20~3001.out" probability="77.000"/>
        <route id="1.to~20~1001.car.2" edges="1.to~20~1001.in 1.to~20~1000.out" probability="550.000"/>
        <route id="1.to~20~1001.car.3" edges="1.to~20~1001.in 1.to~20~2001.out" probability="66.000"/>
    </routeDistribution>
    <flow id="1.to~20~2001.car" begin="0" end="900" period="exp(0.137500)" type="car" route="1.to~20~2001.car" departLane="best" departSpeed="max"/>
    <flow id="1.to~20~3001.car" begin="0" end="900" period="exp(0.133425)" type="car" route="1.to~20~3001.car" departLane="best" departSpeed="max"/>
    <flow id="1.to~20~1000.car" begin="0" end="900" period="exp(0.224756)" type="car" route="1.to~20~1000.car" departLane="best" departSpeed="max"/>
    <flow id="1.to~20~1001.car" begin="0" end="900" period="exp(0.192500)" type="car" route="1.to~20~1001.car" departLane="best" departSpeed="max"/>
</routes>
